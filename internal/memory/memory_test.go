package memory

import "testing"

func TestSlurmShare(t *testing.T) {
	for _, c := range []struct {
		environment map[string]string
		want        uint64
	}{
		{nil, 0},
		{map[string]string{"SLURM_MEM_PER_NODE": "2048"}, 2 * gibibyte},
		{map[string]string{"SLURM_MEM_PER_NODE": "0", "SLURM_CPUS_ON_NODE": "4"}, 0}, // --mem=0 is the whole machine
		{map[string]string{"SLURM_MEM_PER_CPU": "256", "SLURM_CPUS_ON_NODE": "4"}, gibibyte},
		{map[string]string{"SLURM_MEM_PER_NODE": "much"}, 0},
	} {
		if got := slurmShare(func(name string) string { return c.environment[name] }); got != c.want {
			t.Errorf("%v gives %d bytes, want %d", c.environment, got, c.want)
		}
	}
}
