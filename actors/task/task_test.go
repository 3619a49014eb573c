package task

import "testing"

func TestKeySeparatesItsFields(t *testing.T) {
	seen := map[string]bool{(&Task{Kind: "b"}).Key("a"): true}
	for _, task := range []*Task{
		{}, {Kind: "b"}, {Kind: "ab"}, {Kind: "a", Payload: []byte("b")}, {Payload: []byte("ab")},
		{Inputs: []string{""}}, {Inputs: []string{"ab"}}, {Inputs: []string{"a", "b"}}, {Inputs: []string{"b", "a"}},
	} {
		if seen[task.Key("")] {
			t.Errorf("%v shares its key", task)
		}
		seen[task.Key("")] = true
	}
}

// Journals outlive builds, so the encoding behind a key must not change.
func TestKeyIsStable(t *testing.T) {
	task := &Task{Kind: "gain", Inputs: []string{"h"}, Payload: []byte{1, 2}}
	if got, want := task.Key("1"), Hash([]byte("\x011\x04gain\x02\x01\x02\x01h")); got != want {
		t.Errorf("key = %s, want %s", got, want)
	}
}
