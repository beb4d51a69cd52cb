// Command xacmlc checks XACML policies, evaluates requests against them, and compiles them to Go.
// Run xacmlc --help for its commands.
package main

import "github.com/xacmlc/xacmlc/compiler/cli"

func main() { cli.Main(cli.Options{}) }
