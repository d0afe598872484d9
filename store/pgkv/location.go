package pgkv

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"
)

const (
	defaultGraph          = "default"
	defaultConnections    = 24
	defaultConnectTimeout = 10 * time.Second
)

var graphName = regexp.MustCompile(`^[a-z0-9_]{1,48}$`)

// config is what a location says.
type config struct {
	pool         *pgxpool.Config
	graph        string
	replicaReads bool
}

func parseLocation(location string) (config, error) {
	pool, err := parseURL(location)
	if err != nil {
		return config{}, err
	}
	params := pool.ConnConfig.RuntimeParams
	c := config{pool: pool, graph: defaultGraph, replicaReads: params["reads"] == "replica"}
	if graph, given := params["graph"]; given {
		c.graph = graph
	}
	if !graphName.MatchString(c.graph) {
		return config{}, fmt.Errorf("graph %q: a name is 1 to 48 lower-case letters, digits and underscores", c.graph)
	}
	if reads, given := params["reads"]; given && reads != "primary" && reads != "replica" {
		return config{}, fmt.Errorf(`reads=%q: want "primary" or "replica"`, reads)
	}
	delete(params, "graph")
	delete(params, "reads")
	if params["application_name"] == "" {
		params["application_name"] = "kith"
	}
	if !strings.Contains(location, "pool_max_conns=") {
		pool.MaxConns = defaultConnections
	}
	if pool.ConnConfig.ConnectTimeout == 0 {
		pool.ConnConfig.ConnectTimeout = defaultConnectTimeout
	}
	return c, nil
}

// parseURL refuses a URL in which part of a password could be taken for a host,
// a database or a parameter, since errors name those.
func parseURL(location string) (*pgxpool.Config, error) {
	scheme, rest, _ := strings.Cut(location, "://")
	if scheme != "postgres" && scheme != "postgresql" {
		return nil, errors.New("want a URL such as postgres://user@host/database")
	}
	const advice = "percent-encode any @, /, ?, #, & or % in the user name, the password and the parameters' values"
	if at := strings.LastIndexByte(rest, '@'); at >= 0 && strings.ContainsAny(rest[:at], "@/?#") {
		return nil, errors.New("the URL is ambiguous: " + advice)
	}
	if match := passwordParam.FindStringIndex(rest); match != nil {
		for _, param := range strings.Split(rest[match[1]:], "&")[1:] {
			if !isKnownParam(param) && !passwordParam.MatchString(param) {
				return nil, errors.New("the URL is ambiguous: put the password parameter last, and " + advice)
			}
		}
	}
	pool, err := pgxpool.ParseConfig(location)
	if err == nil {
		return pool, nil
	}
	// That error may quote the password, so ask again without it.
	if _, err := pgxpool.ParseConfig(Redact(location)); err != nil {
		return nil, err
	}
	return nil, errors.New("a password in the URL cannot be used: " + advice)
}

// hasSeveralHosts reports whether there is a server to choose. A single host
// has fallbacks too, with and without TLS.
func hasSeveralHosts(c *pgconn.Config) bool {
	return slices.ContainsFunc(c.Fallbacks, func(f *pgconn.FallbackConfig) bool {
		return f.Host != c.Host || f.Port != c.Port
	})
}
