package fem

import (
	"math"

	"github.com/sboed/sboed/numerics/kernel"
	"github.com/sboed/sboed/numerics/laplace"
)

// trajectoryBudget returns the bytes within which a solver keeps the state of
// every step.
var trajectoryBudget = func(nodes int) float64 {
	const fields, least, most = 128, 16 << 20, 640 << 20
	return min(max(fields*fieldBytes(nodes), least), most)
}

const (
	// framesPerStep is a typical number of frames.
	framesPerStep = 4
	// sharedShare divides the budget to give that of one point's frames.
	sharedShare = 3
)

// stepsPerLeg returns how many steps lie between two checkpoints. Past the
// budget it balances the checkpoints against the frames of one leg.
func stepsPerLeg(nodes, steps int) int {
	fitting := math.Ceil(float64(steps) * fieldBytes(nodes) / trajectoryBudget(nodes))
	return int(max(min(fitting, math.Ceil(math.Sqrt(float64(steps)/framesPerStep))), 1))
}

func fieldBytes(nodes int) float64 { return 4 * kernel.Lanes * float64(nodes) }

// leg is the moves from one checkpoint to the next. Their derivatives need its
// frames: the state before each growth, and the slope of each diffusion in each
// group that varies. Frames are made again from the checkpoint when needed.
type leg struct {
	first, end int
	checkpoint kernel.Field
	shared     *sharedFrames
}

// sharedFrames are those of one point, with one value a node.
type sharedFrames struct {
	leg    *leg // whose frames these are, if any
	frames [][]float32
}

// trajectory remembers a forward solve.
type trajectory struct {
	diffuser
	each, shared *points
	sharedPoint  int
	solved       int // moves
	legs         []leg
	frames       [][]float32
	pool         []kernel.Field
}

func (s *split) newTrajectory() *trajectory {
	t := &trajectory{diffuser: s.newDiffuser(), each: s.newPoints(), shared: s.newPoints()}
	steps := 0
	for _, mv := range s.moves {
		if mv.diffuses {
			steps++
		}
	}
	stride, step, first := stepsPerLeg(s.nodes(), steps), 0, 0
	frames, spare := 0, &sharedFrames{}
	for i, mv := range s.moves {
		if frames += s.framesOf(mv); mv.diffuses {
			step++
		}
		if mv.diffuses && step%stride == 0 || i == len(s.moves)-1 {
			next := leg{first: first, end: i + 1, shared: spare}
			if float64(frames)*fieldBytes(s.nodes())/kernel.Lanes <= trajectoryBudget(s.nodes())/sharedShare {
				next.shared = &sharedFrames{}
			}
			t.legs, first = append(t.legs, next), i+1
		}
	}
	t.legs[0].checkpoint = inEveryLane(s.initial)
	return t
}

func (s *split) framesOf(mv move) int {
	if mv.diffuses {
		return s.varyingGroups
	}
	return 1
}

// march solves the first moves of t.each in the scratch field u, and shows the
// state on each day.
func (t *trajectory) march(moves int, u kernel.Field, show func(day int, u kernel.Field)) {
	t.solved, t.sharedPoint = moves, laplace.EachPoint
	for k, l := range t.legs {
		state := l.checkpoint
		for i := l.first; i < min(l.end, moves); i++ {
			next := u
			if i == l.end-1 && l.end < moves {
				if t.legs[k+1].checkpoint == nil {
					t.legs[k+1].checkpoint = t.newField()
				}
				next = t.legs[k+1].checkpoint
			}
			t.advance(next, state, t.each, i)
			if state = next; t.moves[i].day >= 0 {
				show(t.moves[i].day, state)
			}
		}
	}
}

// pointsAt returns the points at which derivatives are taken.
func (t *trajectory) pointsAt(at int) *points {
	if at == laplace.EachPoint {
		return t.each
	}
	if at != t.sharedPoint {
		t.sharedPoint = at
		t.shared.share(t.each, at, t.solved)
		for _, l := range t.legs {
			l.shared.leg = nil
		}
	}
	return t.shared
}

// framing is what the frames of a diffusion hold. An adjoint at each point does
// without the slopes, and finds the state before it in their place.
type framing bool

const withSlopes, withStates framing = true, false

// framesAt returns the frames of a leg, at the points that pointsAt gave. Those of
// a shared point are kept, and always have slopes.
func (t *trajectory) framesAt(at *points, l *leg, kind framing) [][]float32 {
	if at == t.each {
		return t.replay(l, kind)
	}
	kept := l.shared
	if kept.leg != l {
		frames := t.replay(l, withSlopes)
		for len(kept.frames) < len(frames) {
			kept.frames = append(kept.frames, nil)
		}
		for i, frame := range frames {
			kept.frames[i] = appendLane(kept.frames[i][:0], frame, t.sharedPoint)
		}
		kept.leg = l
	}
	return kept.frames
}

func (t *trajectory) replay(l *leg, kind framing) [][]float32 {
	used := 0
	fresh := func() kernel.Field {
		if used++; used > len(t.pool) {
			t.pool = append(t.pool, t.newField())
		}
		return t.pool[used-1]
	}
	end := min(l.end, t.solved)
	if t.framesOf(t.moves[end-1]) == 0 {
		end--
	}
	t.frames = t.frames[:0]
	u := l.checkpoint
	for i := l.first; i < end; i++ {
		isKept := !t.moves[i].diffuses || kind == withStates && t.varyingGroups > 0
		for group := range t.framesOf(t.moves[i]) {
			frame := u
			if !isKept {
				frame = fresh()
				t.slope(frame, u, &t.each.settings[i].diffusion, group)
			}
			t.frames = append(t.frames, frame)
		}
		if i < end-1 {
			next := u
			if isKept {
				next = fresh()
			}
			t.advance(next, u, t.each, i)
			u = next
		}
	}
	return t.frames
}
