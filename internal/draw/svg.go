package draw

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/kithdb/kith/internal/safetext"
)

const (
	inkColour  = "#1f2328"
	linkColour = "#57606a"
	fontFamily = "system-ui, -apple-system, Segoe UI, Helvetica, Arial, sans-serif"
	// widthSteps is how many widths of line there are.
	widthSteps = 6
)

// canvas collects SVG. Looks are attributes rather than CSS, which not every
// program that opens an SVG reads.
type canvas struct{ bytes.Buffer }

func (c *canvas) printf(format string, args ...any) { fmt.Fprintf(c, format, args...) }

func escaped(text string) string {
	var b strings.Builder
	_ = xml.EscapeText(&b, []byte(safetext.Terminal(text)))
	return b.String()
}

// WriteSVG writes the picture, with its title above and its legend below.
func (p *Picture) WriteSVG(w io.Writer) error {
	size, frame := p.fontSize*1.15, p.frame
	// Only the summary's first sentence fits above the picture.
	headline, rest, more := strings.Cut(p.Summary, ". ")
	notes := p.Omissions
	if more {
		headline, notes = headline+".", append(strings.SplitAfter(rest, ". "), notes...)
	}
	frame.low.y -= 4.2 * size
	frame.high.y += 1.6 * size * (float64(len(p.legend)+len(notes)) + 0.5)
	for _, line := range append([]string{headline}, notes...) {
		frame.high.x = max(frame.high.x, frame.low.x+(textWidth(line)+2)*size)
	}
	var c canvas
	width := min(frame.size().x, 1400)
	c.printf(`<svg xmlns="http://www.w3.org/2000/svg" viewBox="%s" width="%.0f" height="%.0f" font-family="%s" role="img">`+"\n",
		viewBox(frame), width, width*frame.size().y/frame.size().x, fontFamily)
	c.printf("<title>%s</title>\n", escaped(p.Title))
	c.printf(`<rect x="%.1f" y="%.1f" width="100%%" height="100%%" rx="%.1f" fill="#fff"/>`+"\n", frame.low.x, frame.low.y, size)
	p.drawGraph(&c, false)

	left, y := frame.low.x+1.2*size, p.frame.high.y
	text := func(x, y float64, looks, text string) {
		c.printf(`<text x="%.1f" y="%.1f"%s>%s</text>`+"\n", x, y, looks, escaped(text))
	}
	c.printf(`<g font-size="%.1f" fill="%s">`+"\n", size, linkColour)
	text(left, frame.low.y+2.2*size, fmt.Sprintf(` font-size="%.1f" font-weight="600" fill="%s"`, 1.4*size, inkColour), p.Title)
	text(left, frame.low.y+3.8*size, "", headline)
	for _, entry := range p.legend {
		y += 1.6 * size
		c.symbol(entry.style, point{left + 0.5*size, y - 0.85*size}, 0.4*size, fadedColour)
		text(left+1.6*size, y-0.5*size, "", entry.text)
	}
	for _, note := range notes {
		y += 1.6 * size
		text(left, y-0.5*size, "", note)
	}
	c.printf("</g>\n</svg>\n")
	_, err := c.WriteTo(w)
	return err
}

func viewBox(b box) string {
	return fmt.Sprintf("%.1f %.1f %.1f %.1f", b.low.x, b.low.y, b.size().x, b.size().y)
}

// drawGraph draws marks and names in the order of p.marks, on which page.js relies.
func (p *Picture) drawGraph(c *canvas, interactive bool) {
	c.printf(`<g id="groups">` + "\n")
	areas := p.groups
	if p.overview {
		areas = p.regions
		p.drawBands(c)
	}
	for _, g := range areas {
		if g.radius > 0 {
			c.printf(`<ellipse cx="%.1f" cy="%.1f" rx="%.1f" ry="%.1f" fill="%s" fill-opacity="0.14" stroke="%[5]s" stroke-opacity="0.45"/>`+"\n",
				g.centre.x, g.centre.y, g.radius*g.stretch, g.radius, g.colour)
		}
	}
	c.printf("</g>\n")
	p.drawLinks(c)
	c.printf(`<g id="marks">` + "\n")
	for _, m := range p.marks {
		c.symbol(m.style, m.at, m.radius, p.groups[m.group].colour)
	}
	c.printf("</g>\n")
	p.drawNames(c, interactive)
}

// drawBands runs underneath the regions, with a width by the weight between them.
func (p *Picture) drawBands(c *canvas) {
	bands := strongest(slices.Clone(p.regionLinks), len(p.regions))
	for _, l := range bands {
		a, b := p.regions[l.a].centre, p.regions[l.b].centre
		c.printf(`<path stroke="%s" stroke-width="%.1f" stroke-opacity="0.25" d="M%.1f %.1fL%.1f %.1f"/>`+"\n",
			linkColour, p.fontSize*max(0.1, l.weight/bands[0].weight), a.x, a.y, b.x, b.y)
	}
	for _, r := range p.regions {
		c.printf(`<circle cx="%.1f" cy="%.1f" r="%.1f" fill="#fff"/>`+"\n", r.centre.x, r.centre.y, r.radius)
	}
}

func (c *canvas) symbol(s style, at point, radius float64, colour string) {
	circle := func(radius float64, looks string, args ...any) {
		c.printf(`<circle cx="%.1f" cy="%.1f" r="%.1f" %s/>`+"\n", at.x, at.y, radius, fmt.Sprintf(looks, args...))
	}
	switch s {
	case bridge:
		c.printf(`<path d="M%.1f %.1fl%.1[3]f %.1[3]f -%.1[3]f %.1[3]f -%.1[3]f -%.1[3]fz" fill="%s" stroke="%s" stroke-width="%.1f"/>`+"\n",
			at.x, at.y-1.25*radius, 1.25*radius, colour, inkColour, radius/5)
	case outlier:
		circle(0.9*radius, `fill="#fff" stroke="%s" stroke-width="%.1f"`, colour, radius/2.5)
	case start:
		circle(1.1*radius, `fill="#ddcc77" stroke="%s" stroke-width="%.1f"`, inkColour, radius/3.5)
	case outside:
		circle(radius, `fill="%s" fill-opacity="0.5"`, colour)
	default:
		circle(radius, `fill="%s" stroke="#fff"`, colour)
	}
}

// pen is how a link is drawn. Links with the same pen share one path.
type pen struct {
	colour string
	step   int
}

func (p *Picture) drawLinks(c *canvas) {
	lightest, heaviest := math.Inf(1), 0.0
	for _, l := range p.links {
		lightest, heaviest = min(lightest, l.weight), max(heaviest, l.weight)
	}
	paths, crossing := map[pen]*canvas{}, 0.0
	for _, l := range p.links {
		a, b := &p.marks[l.a], &p.marks[l.b]
		if a.region != b.region {
			continue
		}
		key := pen{colour: linkColour}
		if a.group == b.group {
			key.colour = p.groups[a.group].colour
		} else {
			crossing++
		}
		if heaviest > lightest {
			key.step = int(math.Round((widthSteps - 1) * math.Sqrt((l.weight-lightest)/(heaviest-lightest))))
		}
		if paths[key] == nil {
			paths[key] = &canvas{}
		}
		paths[key].printf("M%.1f %.1fL%.1f %.1f", a.at.x, a.at.y, b.at.x, b.at.y)
	}
	c.printf(`<g id="links" fill="none" stroke-linecap="round">` + "\n")
	for _, key := range slices.SortedFunc(maps.Keys(paths), comparePens) {
		width, opacity := 1.1+0.7*float64(key.step), 0.55
		switch {
		case p.regions != nil:
			width, opacity = 2+2*float64(key.step), 0.2+0.1*float64(key.step)
		case p.overview:
			width, opacity = 0.5+0.3*float64(key.step*key.step), 0.16+0.11*float64(key.step)
		case key.colour == linkColour:
			width, opacity = 0.8*width*math.Sqrt(p.fontSize/11), min(0.45, max(0.04, 3.2/math.Sqrt(crossing)))
		}
		c.printf(`<path stroke="%s" stroke-width="%.1f" stroke-opacity="%.2f" d="%s"/>`+"\n", key.colour, width, opacity, paths[key])
	}
	c.printf("</g>\n")
}

// comparePens puts the links between groups underneath.
func comparePens(a, b pen) int {
	key := func(p pen) string { return fmt.Sprint(p.colour != linkColour, p.colour, p.step) }
	return strings.Compare(key(a), key(b))
}

func (p *Picture) drawNames(c *canvas, interactive bool) {
	drop := "0.95em"
	if p.overview {
		drop = "0.35em"
	}
	c.printf(`<g id="names" font-size="%.1f" text-anchor="middle" fill="%s" stroke="#fff" stroke-opacity="0.85" stroke-width="0.25em" `+
		`stroke-linejoin="round" paint-order="stroke">`+"\n", p.fontSize, inkColour)
	for i := range p.marks {
		m, looks := &p.marks[i], ""
		switch {
		case m.level > 0 && !interactive:
			continue
		case m.level > 0:
			looks = ` display="none"`
		}
		switch colour := p.groups[m.group].colour; {
		case p.overview && isDark(colour):
			looks += ` fill="#fff" stroke="none"`
		case p.overview:
			looks += ` stroke="none"`
		case m.style == outside:
			looks += ` fill="#767676"`
		case m.style == start:
			looks += ` font-weight="700"`
		}
		at := p.nameAt(m)
		c.printf(`<text x="%.1f" y="%.1f" dy="%s"%s>%s</text>`+"\n", at.x, at.y, drop, looks, escaped(shortName(m.name)))
	}
	c.printf("</g>\n")
}
