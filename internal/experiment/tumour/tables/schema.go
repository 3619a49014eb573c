package tables

import "github.com/sboed/sboed/internal/study"

// schema holds the tumour's keys as written, beside those of every study and of a mesh.
type schema struct {
	Mesh struct {
		Margin float64 `toml:"margin"`
	} `toml:"mesh"`
	Regions map[string]regionTable `toml:"regions"`
	Tumour  struct {
		LogCapacity            float64 `toml:"log_capacity"`
		LogCapacityVariance    float64 `toml:"log_capacity_variance"`
		GrowthShiftVariance    float64 `toml:"growth_shift_variance"`
		DriftVariance          float64 `toml:"drift_variance"`
		EstimateGrowthVariance bool    `toml:"estimate_growth_variance"`
		GrowthSpacing          float64 `toml:"growth_spacing"`
	} `toml:"tumour"`
	Radiotherapy radiotherapyTable    `toml:"radiotherapy"`
	Chemotherapy map[string]drugTable `toml:"chemotherapy"`
	Initial      struct {
		Center    []float64 `toml:"center"`
		Radius    float64   `toml:"radius"`
		Sharpness float64   `toml:"sharpness"`
		Unknown   bool      `toml:"unknown"`
		scanKeys
	} `toml:"initial"`
	Outlines    map[string]outlineTable `toml:"outlines"`
	Labels      labelsTable             `toml:"labels"`
	Surgery     []surgeryTable          `toml:"surgery"`
	WhiteMatter whiteMatterTable        `toml:"white_matter"`
	Visits      []scanKeys              `toml:"visits"`
	Time        struct {
		End  study.Literal `toml:"end"`
		Step float64       `toml:"step"`
	} `toml:"time"`
	Observation struct {
		NoiseVariance study.Literal `toml:"noise_variance"`
		ADCWater      float64       `toml:"adc_water"`
		FullScale     float64       `toml:"full_scale"`
		Patch         float64       `toml:"patch"`
	} `toml:"observation"`
	Goal struct {
		Threshold float64 `toml:"threshold"`
	} `toml:"goal"`
	Report struct {
		Background string `toml:"background"`
	} `toml:"report"`
}

type regionTable struct {
	LogDiffusion         float64 `toml:"log_diffusion"`
	LogDiffusionVariance float64 `toml:"log_diffusion_variance"`
	LogGrowthMean        float64 `toml:"log_growth_mean"`
	LogGrowthVariance    float64 `toml:"log_growth_variance"`
}

type radiotherapyTable struct {
	LogAlpha         float64       `toml:"log_alpha"`
	LogAlphaVariance float64       `toml:"log_alpha_variance"`
	AlphaBetaRatio   float64       `toml:"alpha_beta_ratio"`
	DoseMap          string        `toml:"dose_map"`
	Doses            study.Literal `toml:"doses"`
}

type drugTable struct {
	LogSensitivity         float64       `toml:"log_sensitivity"`
	LogSensitivityVariance float64       `toml:"log_sensitivity_variance"`
	DecayRate              float64       `toml:"decay_rate"`
	ReferenceDose          float64       `toml:"reference_dose"`
	Doses                  study.Literal `toml:"doses"`
}

// scanKeys name a field, or outlines with or without an ADC map.
type scanKeys struct {
	File         string `toml:"file"`
	ADC          string `toml:"adc"`
	ROI          string `toml:"roi"`
	NonEnhancing string `toml:"roi_nonenhance"`
	Segmentation string `toml:"segmentation"`
}

// defaults holds the values of the keys that may be left out.
func defaults() *schema {
	keys := &schema{Radiotherapy: radiotherapyTable{AlphaBetaRatio: 10}}
	keys.Goal.Threshold = study.DefaultThreshold
	return keys
}
