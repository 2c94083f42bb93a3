package consistency

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Interval has 95% confidence. It is nil where there was but one observation.
type Interval *[2]float64

// Estimate is a mean with its interval.
type Estimate struct {
	Mean     float64  `json:"mean"`
	Interval Interval `json:"interval"`
}

// quantile is that of Student's t with so many degrees of freedom.
func quantile(freedom float64) float64 {
	return distuv.StudentsT{Sigma: 1, Nu: freedom}.Quantile(0.975)
}

// estimate is the mean of the means of some given strata, each of independent
// values. The interval is Student's and, for several, Welch's.
func estimate(strata ...[]float64) Estimate {
	var e Estimate
	count, variance, squares := float64(len(strata)), 0.0, 0.0
	for _, values := range strata {
		mean, own := stat.MeanVariance(values, nil)
		n := float64(len(values))
		own /= n * count * count
		e.Mean += mean / count
		variance += own
		squares += own * own / (n - 1)
	}
	switch {
	case slices.ContainsFunc(strata, func(values []float64) bool { return len(values) < 2 }):
	case squares == 0:
		e.Interval = &[2]float64{e.Mean, e.Mean}
	default:
		half := quantile(variance*variance/squares) * math.Sqrt(variance)
		e.Interval = &[2]float64{e.Mean - half, e.Mean + half}
	}
	return e
}

// within cuts the interval to what is possible.
func (e Estimate) within(least, most float64) Estimate {
	if e.Interval != nil {
		e.Interval = &[2]float64{max(e.Interval[0], least), min(e.Interval[1], most)}
	}
	return e
}

// estimateShare takes independent shares, which sum up so many trials in all.
// Its interval is Wilson's, for as many independent trials as would vary the
// same. Unlike that of [estimate], it keeps a width when all trials agree.
func estimateShare(shares []float64, trials int) Estimate {
	p, variance := stat.MeanVariance(shares, nil)
	if len(shares) < 2 {
		return Estimate{Mean: p}
	}
	n, z := float64(len(shares)), distuv.UnitNormal.Quantile(0.975)
	if p > 0 && p < 1 {
		n, z = min(n*p*(1-p)/variance, float64(trials)), quantile(n-1)
	}
	centre, half := p+z*z/(2*n), z*math.Sqrt(p*(1-p)/n+z*z/(4*n*n))
	return Estimate{p, &[2]float64{(centre - half) / (1 + z*z/n), (centre + half) / (1 + z*z/n)}}.within(0, 1)
}
