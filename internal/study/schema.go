package study

import "github.com/sboed/sboed/numerics/lano"

// Version is the newest version of the study format.
const Version = 1

// Limits on a study, far above any that could finish.
const (
	maxStudyBytes = 1 << 20
	maxSteps      = 100_000
	maxCandidates = 1_000
	maxSamples    = 1_000_000
	maxRank       = 2_048
	maxSensors    = 10_000
	maxMagnitude  = 1e30 // of a positive number or its inverse
)

// schema is the study file as written. Its tags are the only list of keys.
type schema struct {
	Version int                    `toml:"version"`
	Seed    uint64                 `toml:"seed"`
	Mesh    meshTable              `toml:"mesh"`
	Regions map[string]regionTable `toml:"regions"`
	Tumour  struct {
		LogCapacity         float64 `toml:"log_capacity"`
		LogCapacityVariance float64 `toml:"log_capacity_variance"`
		GrowthShiftVariance float64 `toml:"growth_shift_variance"`
		DriftVariance       float64 `toml:"drift_variance"`
	} `toml:"tumour"`
	Radiotherapy radiotherapyTable    `toml:"radiotherapy"`
	Chemotherapy map[string]drugTable `toml:"chemotherapy"`
	Initial      struct {
		Center    []float64 `toml:"center"`
		Radius    float64   `toml:"radius"`
		Sharpness float64   `toml:"sharpness"`
		scanKeys
	} `toml:"initial"`
	Visits []struct {
		Day literal `toml:"day"`
		scanKeys
	} `toml:"visits"`
	Time struct {
		Scheme string  `toml:"scheme"`
		Start  literal `toml:"start"`
		End    literal `toml:"end"`
		Step   float64 `toml:"step"`
	} `toml:"time"`
	Observation struct {
		NoiseVariance literal  `toml:"noise_variance"`
		FullScale     float64  `toml:"full_scale"`
		Names         []string `toml:"names"`
	} `toml:"observation"`
	Design  designTable `toml:"design"`
	Goal    goalTable   `toml:"goal"`
	Sensors struct {
		File          string  `toml:"file"`
		Count         int     `toml:"count"`
		NoiseVariance float64 `toml:"noise_variance"`
	} `toml:"sensors"`
	LANO lanoTable `toml:"lano"`

	Simulator simulatorTable `toml:"simulator"`
	Prior     priorTable     `toml:"prior"`
}

type meshTable struct {
	File       string  `toml:"file"`
	Labels     string  `toml:"labels"`
	TagArray   string  `toml:"tag_array"`
	Builtin    string  `toml:"builtin"`
	Resolution float64 `toml:"resolution"`
	Slice      *int    `toml:"slice"`
	Axis       int     `toml:"axis"`
	Frame      string  `toml:"frame"`
	Margin     float64 `toml:"margin"`
	VoxelSize  literal `toml:"voxel_size"`
}

type regionTable struct {
	Tag                  int32     `toml:"tag"`
	Values               []int32   `toml:"values"`
	Range                []float64 `toml:"range"`
	LogDiffusion         float64   `toml:"log_diffusion"`
	LogDiffusionVariance float64   `toml:"log_diffusion_variance"`
	LogGrowthMean        float64   `toml:"log_growth_mean"`
	LogGrowthVariance    float64   `toml:"log_growth_variance"`
	CorrelationLength    float64   `toml:"correlation_length"`
	Mean                 float64   `toml:"mean"`
	Variance             float64   `toml:"variance"`
}

type radiotherapyTable struct {
	LogAlpha         float64 `toml:"log_alpha"`
	LogAlphaVariance float64 `toml:"log_alpha_variance"`
	AlphaBetaRatio   float64 `toml:"alpha_beta_ratio"`
	Doses            literal `toml:"doses"`
}

type drugTable struct {
	LogSensitivity         float64 `toml:"log_sensitivity"`
	LogSensitivityVariance float64 `toml:"log_sensitivity_variance"`
	DecayRate              float64 `toml:"decay_rate"`
	ReferenceDose          float64 `toml:"reference_dose"`
	Doses                  literal `toml:"doses"`
}

// scanKeys name a field, or an ADC map with its outlines.
type scanKeys struct {
	File         string `toml:"file"`
	ADC          string `toml:"adc"`
	ROI          string `toml:"roi"`
	NonEnhancing string `toml:"roi_nonenhance"`
}

type goalTable struct {
	Day       literal `toml:"day"`
	Quantity  string  `toml:"quantity"`
	Threshold float64 `toml:"threshold"`
}

type designTable struct {
	Candidates literal `toml:"candidates"`
	Scans      int     `toml:"scans"`
	Remaining  int     `toml:"remaining"`
	LeastGap   float64 `toml:"least_gap"`
	Backend    string  `toml:"backend"`
	Samples    int     `toml:"samples"`
	Rank       int     `toml:"rank"`
	Search     string  `toml:"search"`
	Estimator  string  `toml:"estimator"`
	Policy     string  `toml:"policy"`
	Criterion  string  `toml:"criterion"`
}

type lanoTable struct {
	Architecture string  `toml:"architecture"`
	Heads        int     `toml:"heads"`
	Samples      int     `toml:"samples"`
	TestSamples  int     `toml:"test_samples"`
	BasisSamples int     `toml:"basis_samples"`
	InputRank    int     `toml:"input_rank"`
	OutputRank   int     `toml:"output_rank"`
	Hidden       int     `toml:"hidden"`
	Attention    int     `toml:"attention"`
	Epochs       int     `toml:"epochs"`
	Batch        int     `toml:"batch"`
	Directions   int     `toml:"directions"`
	LearningRate float64 `toml:"learning_rate"`
	WeightDecay  float64 `toml:"weight_decay"`
}

// defaults holds the values of the keys that may be left out.
func defaults() schema {
	return schema{
		Version: Version, Seed: 1, Mesh: meshTable{Axis: 2}, Design: designTable{Samples: 128, Rank: 64},
		Radiotherapy: radiotherapyTable{AlphaBetaRatio: 10}, Goal: goalTable{Quantity: Size, Threshold: DefaultThreshold},
		LANO: lanoTable{WeightDecay: lano.DefaultOptions().WeightDecay},
	}
}
