// Package soak has only tests. They run a whole deployment as processes on
// Linux, and put it under faults and under load.
package soak
