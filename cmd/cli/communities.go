package cli

import (
	"errors"

	"github.com/urfave/cli/v2"

	"github.com/kithdb/kith"
	"github.com/kithdb/kith/internal/safetext"
)

func init() { register(communitiesCommand) }

func communitiesCommand() *cli.Command {
	return &cli.Command{
		Name: "communities", Category: groupCommunities, Usage: "list a labelling's communities, or one's members", ArgsUsage: "[LABELLING]",
		Description: examples("Reads the index of a stored labelling, by default the only one, or the one named community.",
			"kith communities", "kith communities --of Ohio", "kith communities teams --id 3 --json"),
		Flags: []cli.Flag{
			&cli.Int64Flag{Name: "id", DefaultText: "none", Usage: "list the members of community `ID`"},
			&cli.StringFlag{Name: "of", Usage: "list the members of the community of `NODE`"},
			topFlag(),
		},
		Action: action(0, 1, runCommunities),
	}
}

func runCommunities(s *session) error {
	if s.IsSet("id") && s.IsSet("of") {
		return usagef("give --id or --of, not both")
	}
	if err := s.atLeast(0, "top"); err != nil {
		return err
	}
	return s.withDB(reads, func(db *kith.DB) error {
		return s.withNearest(db, db.View(s.ctx, func(tx *kith.Tx) error {
			labelling, err := s.chosenLabelling(tx)
			if err != nil {
				return err
			}
			if labelling.Stale {
				s.warnf("the labelling is stale; kith labelling refresh %s brings it up to date", labelling.Name)
			}
			if s.IsSet("id") || s.IsSet("of") {
				return s.listMembers(tx, labelling.Name)
			}
			return s.listCommunities(tx, labelling)
		}), s.String("of"))
	})
}

func (s *session) chosenLabelling(tx *kith.Tx) (kith.Labelling, error) {
	if s.NArg() > 0 {
		return tx.Labelling(s.Args().First())
	}
	stats, err := tx.Stats()
	switch {
	case err != nil:
		return kith.Labelling{}, err
	case len(stats.Labellings) == 0:
		return kith.Labelling{}, errors.New("there is no labelling yet; kith detect --write community makes one")
	case len(stats.Labellings) == 1:
		return stats.Labellings[0], nil
	}
	return tx.Labelling("community")
}

func (s *session) listMembers(tx *kith.Tx, labelling string) (err error) {
	id := s.Int64("id")
	if s.IsSet("of") {
		if id, err = tx.CommunityOf(labelling, s.String("of")); err != nil {
			return err
		}
	}
	members, err := tx.Members(labelling, id)
	if err != nil {
		return err
	}
	if s.json() {
		return s.printJSON(struct {
			Community int64    `json:"community"`
			Members   []string `json:"members"`
		}{id, members})
	}
	s.printf("Community %d: %s\n", id, count(len(members), "member"))
	s.printWrapped("  ", nodeNames(members, len(members)), ", ")
	return nil
}

type communityJSON struct {
	ID          int64   `json:"community"`
	Size        int     `json:"size"`
	Volume      float64 `json:"volume"`
	Internal    float64 `json:"internal"`
	Conductance float64 `json:"conductance"`
}

func (s *session) listCommunities(tx *kith.Tx, labelling kith.Labelling) error {
	list, err := tx.Communities(labelling.Name)
	if err != nil {
		return err
	}
	shown := list
	if !s.json() || s.IsSet("top") {
		shown = list[:min(s.Int("top"), len(list))]
	}
	samples := map[int64][]string{}
	for _, c := range shown {
		if s.json() {
			err = s.printJSON(communityJSON(c))
		} else {
			samples[c.ID], err = tx.Members(labelling.Name, c.ID)
		}
		if err != nil {
			return err
		}
	}
	if !s.json() {
		s.printf("%s: %s by %s, modularity %.4f, %s\n", safetext.Terminal(labelling.Name), count(len(list), "community"),
			safetext.Terminal(labelling.Method), labelling.Modularity, state(labelling))
		s.printCommunities(shown, len(list), "MEMBERS", func(c kith.Community) []string { return samples[c.ID] })
	}
	return nil
}
