package pgkv

import (
	"errors"
	"strings"
	"testing"

	"github.com/kithdb/kith/internal/pgtest"
	"github.com/kithdb/kith/store/kv"
)

func TestRedact(t *testing.T) {
	for location, want := range map[string]string{
		"kith.db":                                   "kith.db",
		`C:\graphs\kith.db`:                         `C:\graphs\kith.db`,
		"postgres://ada@a:1,b:2/db?graph=g":         "postgres://ada@a:1,b:2/db?graph=g",
		"postgres://ada:pw@a:1,b:2/db?graph=g":      "postgres://ada:xxxxx@a:1,b:2/db?graph=g",
		"postgres://:pw@a":                          "postgres://:xxxxx@a",
		"postgres://a/db?password=pw&graph=g":       "postgres://a/db?password=xxxxx&graph=g",
		"postgres://a/db?graph=g&sslpassword=pw":    "postgres://a/db?graph=g&sslpassword=xxxxx",
		"postgres://a/db?Pass%77ord=pw":             "postgres://a/db?Pass%77ord=xxxxx",
		"postgres://a/db?password=p&w=1&graph=g":    "postgres://a/db?password=xxxxx&graph=g",
		"postgres://a:1/db?password=p@w":            "postgres://a:xxxxx",
		"postgres://ada:p@s/s?w#d@a/db":             "postgres://ada:xxxxx@a/db",
		"postgres:/ada:pw@a/db":                     "postgres:xxxxx@a/db",
		"ada:pw@a/db":                               "ada:xxxxx@a/db",
		"host=a password = 'p w' dbname=db":         "host=a password =xxxxx",
		"postgres://ada:pw@a?password=pw&port=5433": "postgres://ada:xxxxx@a?password=xxxxx&port=5433",
	} {
		if got := Redact(location); got != want {
			t.Errorf("Redact(%q) = %q, want %q", location, got, want)
		}
	}
}

func TestBadLocations(t *testing.T) {
	for location, want := range map[string]string{
		"host=a password=SECRET":                          "want a URL",
		"mysql://ada:SECRET@a":                            "want a URL",
		"postgres://ada:SECRET@SECRET@a/db":               "percent-encode",
		"postgres://ada:1/SECRET@a/db":                    "percent-encode",
		"postgres://ada:1?SECRET@a/db":                    "percent-encode",
		"postgres://ada:SECRET%zz@a/db":                   "percent-encode",
		"postgres://a/db?password=SECRET%zz":              "percent-encode",
		"postgres://a/db?password=SECRET&SECRET=1":        "percent-encode",
		"postgres://ada:SECRET@a:port/db":                 "port",
		"postgres://ada:SECRET@a/db?sslmode=sometimes":    "sslmode",
		"postgres://a/db?password=SECRET&graph=Friends":   "lower-case",
		"postgres://ada:SECRET@a/db?graph=g%3BDROP+TABLE": "lower-case",
		"postgres://ada:SECRET@a/db?graph=":               "lower-case",
		"postgres://ada:SECRET@a/db?reads=standby":        `"replica"`,
	} {
		_, err := parseLocation(location)
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error()+Redact(location), "SECRET") {
			t.Errorf("%s: got error %v, want one with %q and no password", location, err, want)
		}
	}
}

func TestServerErrorsHoldNoPassword(t *testing.T) {
	server := pgtest.Shared(t)
	good := server.URL(pgtest.NewGraph())
	for location, want := range map[string]string{
		strings.Replace(good, server.Password, server.Password+"x", 1): "authentication failed",
		strings.Replace(good, "/postgres?", "/absent?", 1):             "does not exist",
		good + "&no_such_setting=1":                                    "no_such_setting",
		good:                                                           "has no graph",
	} {
		_, err := Open(t.Context(), location, kv.Options{MustExist: true})
		if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), server.Password) {
			t.Errorf("got error %v, want one with %q and no password", err, want)
		}
	}
}

func TestFailureToConnectIsOneLine(t *testing.T) {
	location := strings.NewReplacer("/postgres?", "/absent?", "sslmode=disable", "sslmode=prefer").Replace(pgtest.URL(t))
	_, err := Open(t.Context(), location, kv.Options{})
	if err == nil || strings.ContainsAny(err.Error(), "\n\t") || strings.Contains(err.Error(), "TLS") {
		t.Errorf("got error %q, want one line with the cause alone", err)
	}
	if errors.Is(err, kv.ErrNotExist) {
		t.Error("a database that the server lacks is taken for a graph that kith could create")
	}
}
