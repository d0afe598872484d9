// Command kith stores a graph and finds its communities.
package main

import "github.com/kithdb/kith/cmd/cli"

func main() { cli.Main() }
