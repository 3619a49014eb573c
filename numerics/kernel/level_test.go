package kernel

import "testing"

// atEveryLevel runs test once for each level that this processor has.
func atEveryLevel(t *testing.T, test func(t *testing.T)) {
	t.Helper()
	defer func(saved level) { active = saved }(active)
	for l := range supportedLevel() + 1 {
		active = l
		t.Run(levelNames[l], test)
	}
}
