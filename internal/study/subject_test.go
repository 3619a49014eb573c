package study

import (
	"testing"

	check "github.com/sboed/sboed/internal/formats/formatstest"
)

func TestTheTreatedReferenceLoads(t *testing.T) {
	dir := check.Shared(t, "reference/treated")
	s := check.Must(Load(dir + "/study.toml"))
	p := s.Problem
	if len(p.Radiotherapy.Doses) != 20 || len(p.Drugs) != 1 || p.Drugs[0].ReferenceDose != 200 || len(p.Days) != 7 || p.CandidateSteps != nil {
		t.Errorf("got %+v", p)
	}
	if scan := check.Must(s.ReadScan(20.5, dir+"/scan_day20.npy")); len(scan.Values) != 396 || scan.Image != nil {
		t.Errorf("got %+v", scan)
	}
}
