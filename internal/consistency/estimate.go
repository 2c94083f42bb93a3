package consistency

import (
	"math"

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

// quantile is that of Student's t for the mean of n values.
func quantile(n int) float64 { return distuv.StudentsT{Sigma: 1, Nu: float64(n - 1)}.Quantile(0.975) }

// estimate takes independent values.
func estimate(values []float64) Estimate {
	mean, variance := stat.MeanVariance(values, nil)
	if len(values) < 2 {
		return Estimate{Mean: mean}
	}
	half := quantile(len(values)) * math.Sqrt(variance/float64(len(values)))
	return Estimate{mean, &[2]float64{mean - half, mean + half}}
}

// estimateShare takes independent shares, which sum up so many trials in all.
// Its interval is Wilson's, for as many independent trials as would vary the
// same. Unlike that of [estimate], it stays within 0 to 1, and keeps a width
// when all trials agree.
func estimateShare(shares []float64, trials int) Estimate {
	p, variance := stat.MeanVariance(shares, nil)
	if len(shares) < 2 {
		return Estimate{Mean: p}
	}
	n, z := float64(len(shares)), distuv.UnitNormal.Quantile(0.975)
	if p > 0 && p < 1 {
		n, z = min(n*p*(1-p)/variance, float64(trials)), quantile(len(shares))
	}
	centre, half := p+z*z/(2*n), z*math.Sqrt(p*(1-p)/n+z*z/(4*n*n))
	return Estimate{p, &[2]float64{max((centre-half)/(1+z*z/n), 0), min((centre+half)/(1+z*z/n), 1)}}
}
