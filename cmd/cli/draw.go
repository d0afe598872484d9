package cli

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/kithdb/kith"
	"github.com/kithdb/kith/internal/draw"
	"github.com/kithdb/kith/internal/safetext"
)

func init() { register(drawCommand) }

func drawCommand() *cli.Command {
	return &cli.Command{
		Name: "draw", Category: groupCommunities, Usage: "draw communities as a web page or an SVG", ArgsUsage: "[NODE...]",
		Description: examples("With nodes, draws the community around them. Without, draws a labelling, and finds communities\n"+
			"first if there is none or a method is given. The page is one file that needs no network.",
			"kith --from examples/football.csv draw --out football.html",
			"kith draw Ohio --out ohio.svg",
			"kith draw --labelling community --community 3"),
		Flags: []cli.Flag{
			&cli.StringFlag{Name: "out", Aliases: []string{"o"}, Usage: "write to `FILE`, an .html or an .svg (default: kith.html)"},
			&cli.StringFlag{Name: "format", Usage: "the `FORMAT`: html or svg (default: by extension, or html)"},
			pickLabellingFlag(),
			&cli.Int64Flag{Name: "community", DefaultText: "all", Usage: "draw only the community `ID` of the labelling"},
			&cli.IntFlag{Name: "max-nodes", Value: draw.DefaultMaxNodes, Usage: "past `N` nodes, draw the communities themselves"},
			&cli.StringFlag{Name: "title", Usage: "the picture's `TITLE`"},
			&cli.StringFlag{Name: "method", Usage: "the method, by `NAME`, as in local and detect (default: auto)"},
			&cli.StringSliceFlag{Name: "param", KeepSpace: true, Usage: "set a parameter of the method, as `NAME=VALUE`"},
			&cli.StringSliceFlag{Name: "type", KeepSpace: true, Usage: "see only edges of `TYPE`"},
			&cli.BoolFlag{Name: "unweighted", DisableDefaultText: true, Usage: "count every joined pair as 1"},
			&cli.Uint64Flag{Name: "seed", Value: 1, Usage: "the seed `N` for finding communities"},
		},
		Action: action(0, -1, runDraw),
	}
}

func pickLabellingFlag() cli.Flag {
	return &cli.StringFlag{Name: "labelling", Usage: "the labelling's `NAME` (default: the only one, or community)"}
}

// pickLabelling returns the labelling that the user named, or must have meant.
func (s *session) pickLabelling(tx *kith.Tx) (string, error) {
	if s.IsSet("labelling") {
		return s.String("labelling"), nil
	}
	stats, err := tx.Stats()
	if err != nil {
		return "", err
	}
	var all []string
	for _, l := range stats.Labellings {
		all = append(all, l.Name)
	}
	switch {
	case len(all) == 0:
		return "", fmt.Errorf("%w: there is none; make one with kith detect --write community", kith.ErrLabellingNotFound)
	case len(all) == 1:
		return all[0], nil
	case slices.Contains(all, "community"):
		return "community", nil
	}
	return "", usagef("there are several labellings, so choose with --labelling: %s", strings.Join(all, ", "))
}

func runDraw(s *session) error {
	path, format, err := s.drawTarget()
	if err = cmp.Or(err, s.checkDraw()); err != nil {
		return err
	}
	var picture *draw.Picture
	err = s.withDB(reads, func(db *kith.DB) error {
		return db.View(s.ctx, func(tx *kith.Tx) (err error) {
			picture, err = s.picture(tx)
			return err
		})
	})
	if err != nil {
		return err
	}
	picture.Title = cmp.Or(s.String("title"), picture.Title)
	write := picture.WriteHTML
	if format == "svg" {
		write = picture.WriteSVG
	}
	if err := s.writeOutput(path, sharedFile, write); err != nil || path == "-" {
		return err
	}
	if s.json() {
		return s.printJSON(struct {
			File    string   `json:"file"`
			Format  string   `json:"format"`
			Summary string   `json:"summary"`
			LeftOut []string `json:"left_out"`
		}{path, format, picture.Summary, append([]string{}, picture.Omissions...)})
	}
	s.printf("Wrote %s.\n", safetext.Terminal(path))
	for _, line := range append([]string{picture.Summary}, picture.Omissions...) {
		s.printWrapped("", safetext.Terminal(line), " ")
	}
	return nil
}

func (s *session) drawTarget() (path, format string, err error) {
	path = s.String("out")
	format = strings.ToLower(cmp.Or(s.String("format"), strings.TrimPrefix(filepath.Ext(path), "."), "html"))
	if format == "htm" {
		format = "html"
	}
	if format != "html" && format != "svg" {
		return "", "", usagef("draw writes html or svg, not %q", format)
	}
	return cmp.Or(path, "kith."+format), format, nil
}

// maxDrawnNodes bounds --max-nodes by what a browser can show.
const maxDrawnNodes = 20000

func (s *session) checkDraw() error {
	stored := s.IsSet("labelling") || s.IsSet("community")
	switch {
	case s.Int("max-nodes") < 1 || s.Int("max-nodes") > maxDrawnNodes:
		return usagef("--max-nodes takes a number from 1 to %d", maxDrawnNodes)
	case stored && s.NArg() > 0:
		return usagef("draw takes either nodes, or --labelling and --community")
	case stored && s.asksForMethod():
		return usagef("a labelling is drawn as it was made, so it takes no --method, --param, --type, --unweighted or --seed")
	}
	return nil
}

func (s *session) asksForMethod() bool {
	return slices.ContainsFunc([]string{"method", "param", "type", "unweighted", "seed"}, s.IsSet)
}
