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
// The server is compiled from [ServerSource] in the user's module. That of data types needs only the
// standard library, so a module can run check and gen before it requires xacmlc.
package remote

import (
	"embed"
	"strings"
)

//go:embed protocol.go server.go value.go functions.go
var source embed.FS

// ServerSource returns the files of a package main, by name, that declare [ServeDataTypes], and
// unless only that is wanted, [Serve].
func ServerSource(dataTypesOnly bool) map[string]string {
	names, files := []string{"protocol.go", "server.go"}, map[string]string{}
	if !dataTypesOnly {
		names = append(names, "value.go", "functions.go")
	}
	for _, name := range names {
		text, _ := source.ReadFile(name) // it is embedded
		files[name] = strings.Replace(string(text), "package remote", "package main", 1)
	}
	return files
}
