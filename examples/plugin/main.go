// Plugin is kith's command line with a third party's method and procedure in it.
//
//	go run ./examples/plugin --from examples/football.csv detect --method ties --param shared=4
//	go run ./examples/plugin --from examples/football.csv query "CALL ties.strongest('Ohio')"
package main

import (
	"github.com/kithdb/kith/cmd/cli"
	_ "github.com/kithdb/kith/examples/plugin/ties"
)

func main() { cli.Main() }
