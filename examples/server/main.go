// Command server is xacmld with this folder's policy compiled in, and with the function that it calls.
package main

import (
	"github.com/xacmlc/xacmlc/examples/server/authz"
	"github.com/xacmlc/xacmlc/pdp"
	"github.com/xacmlc/xacmlc/pdp/cli"
)

//go:generate go run github.com/xacmlc/xacmlc/cmd/xacmlc gen --pkg authz --out authz --funcs ./network --extensions policies

func main() {
	cli.Main(cli.Options{
		Compiled:   []pdp.Package{pdp.Link(authz.Fingerprint, authz.New)},
		Extensions: authz.Extensions(),
	})
}
