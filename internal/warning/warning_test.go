package warning

import (
	"slices"
	"testing"
)

func TestListKeepsEachWarningOnceAndInOrder(t *testing.T) {
	var list List
	list.Add("b", "", "a")
	list.Addf("%s", "b")
	if got := list.All(); !slices.Equal(got, []string{"b", "a"}) {
		t.Errorf("got %q", got)
	}
}

func TestNilListIsEmpty(t *testing.T) {
	var list *List
	list.Add("only logged")
	if got := list.All(); got == nil || len(got) > 0 {
		t.Errorf("got %#v", got)
	}
}
