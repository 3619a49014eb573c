package kernel

import (
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// atEveryLevel runs test once for each level that this processor has.
func atEveryLevel(t *testing.T, test func(t *testing.T)) {
	t.Helper()
	defer func(saved int) { active = saved }(active)
	for i, l := range levels {
		if l.supported {
			active = i
			t.Run(l.name, test)
		}
	}
}

func TestLevelIsTheOneAskedForOrTheBest(t *testing.T) {
	best := 0
	atEveryLevel(t, func(t *testing.T) {
		if best = active; chooseLevel(Level()) != active {
			t.Errorf("got %s", levels[chooseLevel(Level())].name)
		}
	})
	for _, name := range []string{"", "unknown"} {
		if got := chooseLevel(name); got != best {
			t.Errorf("%q gives %s, want %s", name, levels[got].name, levels[best].name)
		}
	}
}

func TestAssemblyFlushesSubnormalsAndRestoresTheMode(t *testing.T) {
	atEveryLevel(t, func(t *testing.T) {
		if Level() == plainGo.name {
			t.Skip("Go cannot set the mode of the processor")
		}
		tiny, dst := Field(slices.Repeat([]float32{1e-40}, Lanes)), NewField(1)
		Grow(dst, tiny, tiny, tiny)
		if slices.Max(dst) != 0 {
			t.Errorf("a step leaves %v", dst)
		}
		if tiny[0]+tiny[1] == 0 {
			t.Error("Go code flushes too")
		}
	})
}

func TestKernelsLeaveTheirArgumentsOnTheStack(t *testing.T) {
	atEveryLevel(t, func(t *testing.T) {
		allocations := testing.AllocsPerRun(1, func() {
			var x, y, z PerLane
			var l Logistic
			Axpy(float32(Dot(x[:], y[:])), x[:], y[:])
			SquaredNorms(x[:], y[:])
			Mix(x[:], z[:1], y, x[:], z, y[:])
			l.Adjoint(Reaction{z[:1], z[:1]}, x[:], y[:], z[:1])
			AddProducts(View(1, Lanes, x[:]), View(1, Lanes, y[:]), View(1, Lanes, z[:]))
			Mul(View(4, 4, x[:]), View(4, 4, y[:]), View(4, 4, z[:]))
		})
		if allocations > 0 {
			t.Errorf("%v allocations", allocations)
		}
	})
}

// Instructions that Go's assembler lacks are written as numbers, with their
// text in a comment.
func TestNEONWordsAreWhatTheirCommentsSay(t *testing.T) {
	assembler, err := exec.LookPath("llvm-mc-19")
	if err != nil {
		t.Skip("needs llvm-mc-19")
	}
	source, err := os.ReadFile("neon_arm64.s")
	if err != nil {
		t.Fatal(err)
	}
	words := regexp.MustCompile(`WORD \$0x(..)(..)(..)(..) // (.*)`).FindAllStringSubmatch(string(source), -1)
	var text strings.Builder
	for _, word := range words {
		fmt.Fprintln(&text, word[5])
	}
	command := exec.Command(assembler, "-triple=aarch64", "-show-encoding")
	command.Stdin = strings.NewReader(text.String())
	output, err := command.CombinedOutput()
	encodings := regexp.MustCompile(`encoding: \[0x(..),0x(..),0x(..),0x(..)\]`).FindAllStringSubmatch(string(output), -1)
	if err != nil || len(words) == 0 || len(encodings) != len(words) {
		t.Fatalf("%d encodings of %d words: %v", len(encodings), len(words), err)
	}
	for i, word := range words {
		if slices.Reverse(encodings[i][1:]); !slices.Equal(encodings[i][1:], word[1:5]) {
			t.Errorf("%s should be 0x%s", word[0], strings.Join(encodings[i][1:], ""))
		}
	}
}
