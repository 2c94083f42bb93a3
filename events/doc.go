// Package events is what a dispatch system needs to work with replan: the
// events it sends, the plans it gets back, and a [Client] that carries both
// over NATS.
//
// Durations are seconds and distances are metres (plane units for
// [Euclidean] travel). Later releases add fields, kinds and reasons, so name
// the fields in struct literals and give switches a default.
package events
