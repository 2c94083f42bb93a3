// Package planner is replan's engine. [Run] is the service, which keeps the
// plans of all fleets on a NATS server current; [Solve] plans one fleet once,
// with the same search and no server.
package planner
