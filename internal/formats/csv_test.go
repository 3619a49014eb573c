package formats

import (
	"slices"
	"strings"
	"testing"

	check "github.com/sboed/sboed/internal/formats/formatstest"
)

func TestTableFields(t *testing.T) {
	dir := t.TempDir()
	d := check.Must(readMesh(check.Write(t, dir, "a.msh", square), ""))
	for _, text := range []string{
		"0.5\n-1\n2.25\n1e-3\n",
		"0,5\n-1\n2,25\n1,0E-03\n",
		"0,5\n-1,0\n2,25\n0,001\n",
		"Scan of day 5\n\nvalue\n0,5\n−1,0\n\n2,25\n0,001\n",
		"# made by hand\n0.5\n-1\n# a note\n2.25\n1D-3\n",
		"0.5\nNA\n-1\n2.25\n0.001\n",
		"node,u\n(),(a.u.)\n0,0.5\n1,-1\n2,2.25\n3,0.001\n",
		"1,0.5\n2,-1\n3,2.25\n4,0.001\n",
		",u\n0,0.5\n1,-1\n2,2.25\n3,0.001\n",
		"sep=;\nDay;5\nNode;Value (a.u.);\n3;0,001;\n;;\n0;0,5;\n1;-1;\n2;2,25;\n",
		"\"x\",\"y\",\"u\"\n\"0\",\"1\",\"0,001\"\n\"0\",\"0\",\"0,5\"\n\"1\",\"0\",\"-1\"\n\"1\",\"1\",\"2,25\"\n",
		"u\tPoints:0\tPoints:1\tPoints:2\n0.5\t0\t7\t0\n-1\t1\t7\t0\n2.25\t1.001\t7\t0.999\n0.001\t0\t7\t1\n",
		"# x y u\n  0   0  0.5\n  1   0  -1\n  1   1  2.25\n  0   1  0.001\n",
	} {
		for saving, saved := range check.Savings(text) {
			if got, err := readField(check.Write(t, dir, "a.csv", saved), d); !slices.Equal(got, []float64{0.5, -1, 2.25, 0.001}) {
				t.Fatalf("%q, %s: got %v, %v", text, saving, got, err)
			}
		}
	}
	for text, want := range map[string]string{
		"1\n2\nthree\n4\n":                              `line 3, column 1: "three"`,
		"1\nNaN\n3\n4\n":                                "is NaN",
		"node,u\n0,1\n1,\n2,3\n3,4\n":                   "is NaN",
		"node,u\n0,1\n1,2\n1,3\n3,4\n":                  "without gaps or repeats",
		"node,u\n0,0,5\n1,0,5\n2,0,5\n3,0,5\n":          "separate the columns by semicolons",
		"node;u\n0;0,5\n1;1.250\n2;1\n3;1\n":            "decimal mark is ambiguous",
		"node\tu\n0\t1,250\n1\t2\n2\t3\n3\t4\n":         "decimals or thousands",
		"0,0,1\n1,0,2\n1,1,3\n0,1,4\n":                  "ambiguous without a header",
		"a,b\n1,2\n1,2\n1,2\n1,2\n":                     `["a" "b"]`,
		"x,y,u\n0,0,1\n1,0,2\n1,1,3\n0.5,0.5,4\n":       "lies at the mesh's node [0 1]",
		"x,y,u\n0,0,1\n1,0,2\n1,1,3\n0,1,4\n0,0,5":      "lines 2 and 6",
		"x_mm,y_mm,value\n0,0,1\n1,0,2\n1,1,3\n0,5,4\n": "lies at the mesh's node [0 1]",
		"x_mm,y_mm,value\n0,0,1\n1,0,2\n1,1,3\n,1,4\n":  "line 5, column 1",
		"node\n0\n1\n2\n3\n":                            "no columns of values",
		"node,u\n0,\n1,\n2,\n3,\n":                      "is NaN",
		"about 1\n2\n3\n4\n":                            "was read as a heading",
		"value\n":                                       "no rows of numbers",
	} {
		_, err := readField(check.Write(t, dir, "a.csv", text), d)
		check.Refused(t, err, "a.csv", want)
	}
	if got := check.Must(readField(check.Write(t, dir, "a.csv", "a,B\n1,5\n1,6\n1,7\n1,8\n")+"#B", d)); got[3] != 8 {
		t.Errorf("column B is %v", got)
	}
}

func TestCoordinatesUnderOtherHeadings(t *testing.T) {
	dir := t.TempDir()
	d := check.Must(readMesh(check.Write(t, dir, "a.msh", square), ""))
	const rows, placed = "\n0,1,4\n0,0,1\n1,0,2\n1,1,3\n", "placed by their coordinates"
	for text, want := range map[string]string{
		"x_mm,y_mm,value" + rows: placed, "Position X [mm],Position Y [mm],value" + rows: placed, "x[0],x[1],u" + rows: placed,
		"coords_0,coords_1,value" + rows: placed, "X1,X2,value" + rows: placed, "Points_0,Points_1,value" + rows: placed,
		"xCoord,yCoord,value" + rows: placed, "% x,y,value" + rows: placed,
		"east,north,value\n0,1,1\n0,0,2\n1,0,3\n1,1,4\n": `columns ["east" "north"] are ignored`,
		"i,j,u\n0,1,1\n0,0,2\n5,0,3\n5,5,4\n":            `columns ["i" "j"] are ignored`,
		"x_mm,y_mm,value\n7,1,1\n7,0,2\n8,0,3\n8,1,4\n":  "not the mesh's",
	} {
		log, path := check.Warnings(t), check.Write(t, dir, "a.csv", text)
		if strings.HasPrefix(text, "i,") {
			path += "#u"
		}
		got, err := readField(path, d)
		if !slices.Equal(got, []float64{1, 2, 3, 4}) || !strings.Contains(strings.ReplaceAll(log.String(), `\`, ""), want) {
			t.Errorf("%q: got %v, %v and the log %s", text, got, err, log)
		}
	}
}
