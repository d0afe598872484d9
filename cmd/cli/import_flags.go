package cli

import (
	"errors"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/urfave/cli/v2"
	"golang.org/x/text/encoding/htmlindex"

	"github.com/kithdb/kith"
)

// fileCategory tells the flags that say how to read a file from a command's own
// flags of the same names.
const fileCategory = "Reading a file"

// fileFlag is a flag of import, and so of --from. It has either a value or none.
type fileFlag struct {
	name, usage string
	valued      func(string) (kith.Option, error)
	bare        kith.Option
}

func infallible(option func(string) kith.Option) func(string) (kith.Option, error) {
	return func(value string) (kith.Option, error) { return option(value), nil }
}

var fileFlags = []fileFlag{
	{name: "format", valued: infallible(kith.Format), usage: "the `FORMAT`: edgelist, csv, tsv, gml, graphml, gexf, pajek, mtx, metis or json"},
	{name: "source", valued: infallible(kith.SourceColumn), usage: "the `COLUMN` where edges start, by name or by number from 1"},
	{name: "target", valued: infallible(kith.TargetColumn), usage: "the `COLUMN` where edges end"},
	{name: "weight", valued: infallible(kith.WeightColumn), usage: "the `COLUMN` or attribute of the weights"},
	{name: "type-column", valued: infallible(kith.TypeColumn), usage: "the `COLUMN` or attribute of the edge types"},
	{name: "key", valued: infallible(kith.KeyColumn), usage: "the `COLUMN` of the node table that holds the keys"},
	{name: "type", valued: infallible(kith.Type), usage: "the `TYPE` of edges to which the file gives none (default: LINK)"},
	{name: "delimiter", valued: delimiterOption, usage: "the `CHARACTER` between columns, or comma, semicolon, tab or space"},
	{name: "decimal", valued: decimalOption, usage: "the decimal `MARK`: point or comma"},
	{name: "encoding", valued: encodingOption, usage: "the text's `ENCODING`, such as windows-1251 or shift_jis"},
	{name: "header", bare: kith.Header(true), usage: "the table of edges has a header"},
	{name: "no-header", bare: kith.Header(false), usage: "the table of edges has no header"},
	{name: "ignore-weights", bare: kith.IgnoreWeights(), usage: "count every row as an edge of weight 1"},
	{name: "undirected", bare: kith.Undirected(), usage: "take a-b and b-a for the same edge, as in a file that says it is undirected"},
	{name: "directed", bare: kith.Directed(), usage: "keep a-b and b-a apart, whatever the file says"},
	{name: "skip-bad-rows", bare: kith.SkipBadRows(), usage: "leave out bad rows and report them, rather than fail"},
	{name: "raw", bare: kith.Raw(), usage: "keep the apostrophe that guards a cell such as '=1+1"},
}

func delimiterOption(value string) (kith.Option, error) {
	named := map[string]rune{"comma": ',', "semicolon": ';', "tab": '\t', `\t`: '\t', "space": ' ', "bar": '|'}
	if delimiter, ok := named[strings.ToLower(value)]; ok {
		return kith.Delimiter(delimiter), nil
	}
	if len(value) != 1 || value[0] >= utf8.RuneSelf {
		return kith.Option{}, usagef("--delimiter takes one ASCII character, or comma, semicolon, tab or space, not %q", value)
	}
	return kith.Delimiter(rune(value[0])), nil
}

func decimalOption(value string) (kith.Option, error) {
	mark, ok := map[string]rune{"point": '.', ".": '.', "comma": ',', ",": ','}[strings.ToLower(value)]
	if !ok {
		return kith.Option{}, usagef("--decimal takes point or comma, not %q", value)
	}
	return kith.DecimalMark(mark), nil
}

func encodingOption(name string) (kith.Option, error) {
	// The web's list of names lacks Windows' numbers for the East Asian code pages.
	known := map[string]string{"cp932": "shift_jis", "cp936": "gbk", "cp949": "euc-kr", "cp950": "big5", "latin-1": "latin1"}
	if alias, ok := known[strings.ToLower(name)]; ok {
		name = alias
	}
	enc, err := htmlindex.Get(name)
	if err != nil {
		return kith.Option{}, usagef("unknown encoding %q; names such as utf-8, utf-16le, windows-1251, shift_jis and gbk are known", name)
	}
	return kith.Encoding(enc), nil
}

// importFlags returns the flags of import or, with forFrom, those that any command
// takes beside --from. The latter stay out of help, but for --nodes, and are also
// spelt --from-NAME, for commands that have a flag of the same name.
func importFlags(forFrom bool) []cli.Flag {
	nodes := &cli.StringSliceFlag{Name: "nodes", Category: fileCategory, KeepSpace: true,
		Usage: "also read the node table `FILE`, with keys, labels and properties (repeatable)"}
	flags := []cli.Flag{nodes}
	prefixes := []string{""}
	if forFrom {
		nodes.Usage = "with --from, also read the node table `FILE`; the other flags of kith import work too"
		nodes.Action, prefixes = needsFrom[[]string]("nodes", forFrom), []string{"", "from-"}
	}
	for _, prefix := range prefixes {
		for _, f := range fileFlags {
			name := prefix + f.name
			if f.valued != nil {
				flags = append(flags, &cli.StringFlag{Name: name, Usage: f.usage, Category: fileCategory, Hidden: forFrom,
					Action: needsFrom[string](name, forFrom)})
			} else {
				flags = append(flags, &cli.BoolFlag{Name: name, Usage: f.usage, Category: fileCategory, Hidden: forFrom,
					Action: needsFrom[bool](name, forFrom), DisableDefaultText: true})
			}
		}
	}
	return flags
}

// needsFrom refuses a flag that would otherwise silently do nothing.
func needsFrom[T any](name string, forFrom bool) func(*cli.Context, T) error {
	return func(c *cli.Context, _ T) error {
		if forFrom && !c.IsSet("from") {
			return usagef("--%s says how to read the file of --from, which is not given; see %s --help", name, c.Command.HelpName)
		}
		return nil
	}
}

// hasFileFlag reports whether name was given, and is not the command's own flag.
func (s *session) hasFileFlag(name string) bool {
	flag, ok := findFlag(s.Command.Flags, name).(cli.CategorizableFlag)
	return ok && flag.GetCategory() == fileCategory && s.IsSet(name)
}

func (s *session) fileOptions() ([]kith.Option, error) {
	if s.hasFileFlag("header") && s.hasFileFlag("no-header") {
		return nil, usagef("--header and --no-header contradict each other")
	}
	options := []kith.Option{s.bar.option()}
	for _, f := range fileFlags {
		for _, name := range []string{f.name, "from-" + f.name} {
			switch {
			case !s.hasFileFlag(name):
			case f.valued != nil:
				option, err := f.valued(s.String(name))
				if err != nil {
					return nil, err
				}
				options = append(options, option)
			case s.Bool(name):
				options = append(options, f.bare)
			}
		}
	}
	return options, nil
}

// withFiles opens the graph file, unless path is empty, and the node tables, and
// gives use what it takes to import them.
func (s *session) withFiles(path string, use func(io.Reader, []kith.Option) error) (err error) {
	options, err := s.fileOptions()
	if err != nil {
		return err
	}
	var paths []string
	if s.hasFileFlag("nodes") {
		paths = slices.Clone(s.StringSlice("nodes"))
	}
	tables := len(paths)
	if path != "" {
		paths = append(paths, path)
	}
	var main io.Reader
	var files []io.Closer
	defer func() {
		for _, file := range files {
			err = errors.Join(err, file.Close())
		}
	}()
	for i, name := range paths {
		if name == "-" && slices.Index(paths, name) < i {
			return usagef("only one file can come from standard input")
		}
		file, err := s.openInput(name)
		if err != nil {
			return err
		}
		if files = append(files, file); name == "-" {
			name = "standard input"
		}
		if i < tables {
			options = append(options, kith.NodeTable(name, file))
		} else {
			main, options = file, append(options, kith.FileName(name))
		}
	}
	return use(main, options)
}
