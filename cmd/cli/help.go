package cli

import (
	"cmp"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"
)

// examples returns a command's description, followed by examples of its use.
func examples(description string, lines ...string) string {
	return description + examplesHeading + "  " + strings.Join(lines, "\n  ")
}

const examplesHeading = "\n\nExamples:\n"

// helpEntry is one line of a list in a help page, under a heading.
type helpEntry struct{ heading, term, text string }

// printHelp describes a command, or the program if path is empty.
func (s *session) printHelp(command *cli.Command, path []string) {
	name, arguments := callName(path), command.ArgsUsage
	if len(command.Subcommands) > 0 {
		arguments = "COMMAND [arguments]"
	}
	s.printf("%s: %s\n\nUsage: %s [flags]\n\n", name, command.Usage, strings.TrimSpace(name+" "+arguments))
	description, lines, _ := strings.Cut(command.Description, examplesHeading)
	s.printWrapped("", strings.Join(strings.Fields(description), " "), " ")
	s.printf("%s%s\n", examplesHeading[1:], lines)

	var entries []helpEntry
	for _, sub := range command.Subcommands {
		entries = append(entries, helpEntry{cmp.Or(sub.Category, "Commands"), sub.Name, sub.Usage})
	}
	slices.SortStableFunc(entries, func(a, b helpEntry) int { return cmp.Compare(a.heading, b.heading) })
	s.printEntries(entries)
	s.printEntries(flagEntries(command.VisibleFlags()))
}

// flagEntries describes flags, grouped by category in the order of their first use.
func flagEntries(flags []cli.Flag) (entries []helpEntry) {
	first := map[string]int{}
	for i, flag := range flags {
		entry := describeFlag(flag)
		if _, ok := first[entry.heading]; !ok {
			first[entry.heading] = i
		}
		entries = append(entries, entry)
	}
	slices.SortStableFunc(entries, func(a, b helpEntry) int { return first[a.heading] - first[b.heading] })
	return entries
}

// describeFlag takes the name of a flag's value from between the backquotes of its usage.
func describeFlag(flag cli.Flag) helpEntry {
	entry := helpEntry{heading: "Flags", term: "--" + strings.Join(flag.Names(), ", --")}
	if categorized, ok := flag.(cli.CategorizableFlag); ok {
		entry.heading = cmp.Or(categorized.GetCategory(), entry.heading)
	}
	documented, ok := flag.(cli.DocGenerationFlag)
	if !ok {
		return entry
	}
	entry.text = documented.GetUsage()
	if parts := strings.SplitN(entry.text, "`", 3); len(parts) == 3 {
		entry.term += " " + parts[1]
		entry.text = strings.TrimSuffix(strings.TrimSuffix(parts[0], ", as "), ", ")
		if entry.text == parts[0] {
			entry.text += parts[1]
		}
		entry.text += parts[2]
	}
	if usual := strings.Trim(documented.GetDefaultText(), `"`); usual != "" && documented.TakesValue() {
		entry.text += " (default: " + usual + ")"
	}
	return entry
}

func (s *session) printEntries(entries []helpEntry) {
	width := 0
	for _, entry := range entries {
		width = max(width, len(entry.term))
	}
	for i, entry := range entries {
		if i == 0 || entry.heading != entries[i-1].heading {
			s.printf("\n%s:\n", entry.heading)
		}
		s.printHanging("  "+entry.term+strings.Repeat(" ", width+2-len(entry.term)), strings.Repeat(" ", width+4), entry.text, " ")
	}
}
