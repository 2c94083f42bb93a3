package routing

// Obstacle is what keeps a job off a vehicle that has nothing else to do.
type Obstacle uint8

// The obstacles, in the order in which they are met.
const (
	NoVehicle Obstacle = iota
	Unskilled
	TooHeavy
	NoRoad
	TooLate
	LongRide
	OverLimit
	None
)

// Obstacle returns how far a job gets on its own, with the vehicle that suits it best.
func (d *Driver) Obstacle(job int) Obstacle { return d.ObstacleAmong(job, d.problem.Vehicles) }

// ObstacleAmong is [Driver.Obstacle] with other vehicles than the problem's.
func (d *Driver) ObstacleAmong(job int, vehicles []Vehicle) Obstacle {
	if d.problem.Jobs[job].Pinned {
		return NoRoad // nothing else makes a vehicle give it up
	}
	furthest := NoVehicle
	for i := 0; i < len(vehicles) && furthest != None; i++ {
		if v := &vehicles[i]; i == 0 || *v != vehicles[i-1] {
			furthest = max(furthest, d.ObstacleOn(job, v))
		}
	}
	return furthest
}

// ObstacleOn returns how far a job gets on its own with one vehicle.
func (d *Driver) ObstacleOn(job int, v *Vehicle) Obstacle {
	j := &d.problem.Jobs[job]
	switch {
	case v.Closed:
		return NoVehicle
	case j.Allowed != nil && !j.Allowed[v.Skills]:
		return Unskilled
	}
	switch t := d.drive(v, d.problem.stops(job, v), lenient); {
	case t.overload > 0:
		return TooHeavy
	case t.blocked >= 0:
		return NoRoad
	case t.late > timeSlack:
		return TooLate
	case t.overRide > 0:
		return LongRide
	case t.overLimit > 0 || !j.Suits(v):
		return OverLimit
	default:
		return None
	}
}
