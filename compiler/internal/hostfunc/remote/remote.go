// Package remote calls functions, data types and algorithms that are linked into another process.
//
// The two processes exchange gob messages over a pair of pipes, which leaves standard output to the
// user's code. Each call has a number, so that calls can nest:
//
//	client                          server
//	1: call algorithm "majority" →
//	                             ←  1: evaluate child 0
//	2: call function "is-member" →
//	                             ←  2: return true
//	1: the child is Permit       →
//	                             ←  1: return Permit
//
// The server is compiled from [ServerSource] in the user's module, against whichever release of
// runtime/xacml that module has. So protocol.go and server.go import only that package and the
// standard library, and use only what its first release had.
package remote

import (
	_ "embed"
	"strings"
)

var (
	//go:embed protocol.go
	protocolSource string
	//go:embed server.go
	serverSource string
)

// ServerSource returns the files, by name, that declare [Serve] in a package main.
func ServerSource() map[string]string {
	inMain := func(source string) string { return strings.Replace(source, "package remote", "package main", 1) }
	return map[string]string{"protocol.go": inMain(protocolSource), "server.go": inMain(serverSource)}
}
