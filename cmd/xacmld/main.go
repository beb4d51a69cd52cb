// Command xacmld is the operator's tool: it serves decisions over HTTP, and administers a permission store in a
// SQLite file or in PostgreSQL.
package main

import "github.com/xacmlc/xacmlc/pdp/cli"

func main() { cli.Main(cli.Options{}) }
