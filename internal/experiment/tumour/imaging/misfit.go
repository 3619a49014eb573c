package imaging

import (
	"math/rand/v2"

	"github.com/sboed/sboed/internal/study"
	"github.com/sboed/sboed/numerics/laplace"
)

// unmeasured stands for a node's share of an outline, where it has none.
const unmeasured = -1

// Misfit takes values that hold each node's share of an outline, and the density as an output.
func (l *Link) Misfit(o laplace.Observation, outputs []float32) (misfit float64) {
	kind := l.Days[o.Day]
	outlines, density, within := l.blocks(kind, outputs)
	shares, seen, seenWithin := l.blocks(kind, o.Values)
	sharpness := l.sharpness(kind)
	for i := range density {
		if seenWithin != nil && seenWithin[i] < 0.5 {
			density[i] = 0
			continue
		}
		miss := sharpness * (density[i] - seen[i])
		if density[i], misfit = miss, misfit+float64(miss*miss); within != nil {
			density[i] /= rootSeen.at(within[i])
		}
	}
	for block, etas := range outlines {
		misfit += l.outlineMisfit(etas, shares[block], kind.rootWeight(block))
	}
	return misfit
}

func (l *Link) outlineMisfit(etas, shares []float32, rootWeight float32) (misfit float64) {
	for i, eta := range etas {
		share := shares[i]
		if eta == -reach && share == 0 || eta == reach && share == 1 || share == unmeasured {
			etas[i] = 0
			continue
		}
		var cost, slope float32
		if share > 0 {
			cost, slope = share*surprise.at(eta), share*residual.at(eta)
		}
		if share < 1 {
			cost, slope = cost+(1-share)*surprise.at(-eta), slope-(1-share)*residual.at(-eta)
		}
		root := rootWeight * l.rootWeights[i]
		etas[i], misfit = root*slope, misfit+float64(2*root*root*cost)
	}
	return misfit
}

// Draw gives each outline one error in each patch.
func (l *Link) Draw(day int, outputs []float32, rng *rand.Rand) {
	kind, errors := l.Days[day], make([]float32, l.patchCount)
	outlines, density, within := l.blocks(kind, outputs)
	for _, etas := range outlines {
		laplace.FillNormal(rng, errors)
		for i, eta := range etas {
			if etas[i] = 0; eta > errors[l.patches[i]] {
				etas[i] = 1
			}
		}
	}
	deviation := 1 / l.sharpness(kind)
	for i := range density {
		if within != nil && within[i] == 0 {
			density[i] = 0
		} else {
			density[i] += deviation * float32(rng.NormFloat64())
		}
	}
}

// Observe takes a scan of the day's kind. A node is measured if half of it is.
func (l *Link) Observe(day int, scan study.Scan) laplace.Observation {
	kind, o := l.Days[day], laplace.Observation{Day: day, Values: make([]float32, l.Outputs()), Outputs: []int{}}
	outlines, density, _ := l.blocks(kind, o.Values)
	for block, outline := range kind.Outlines {
		shares := scan.Outlines[l.Outlines[outline].Name]
		for i, node := range l.nodes {
			if outlines[block][i] = unmeasured; shares != nil && shown(scan, node) >= 0.5 {
				outlines[block][i] = float32(min(max(shares[node]/shown(scan, node), 0), 1))
				o.Outputs = append(o.Outputs, block*len(l.nodes)+i)
			}
		}
	}
	if density != nil {
		values, measured := l.Density(scan)
		for i, node := range l.nodes {
			if measured[node] {
				density[i] = float32(values[node]) / l.scales[i]
				o.Outputs = append(o.Outputs, len(outlines)*len(l.nodes)+i)
			}
		}
	}
	if len(o.Outputs) == len(o.Values) {
		o.Outputs = nil
	}
	return o
}

func shown(scan study.Scan, node int32) float64 {
	if scan.Hidden == nil {
		return 1
	}
	return 1 - scan.Hidden[node]
}
