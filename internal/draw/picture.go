// Package draw lays out communities and writes them as SVG, or as a page that
// needs no network. The same graph always gives the same bytes.
package draw

// Picture is a laid-out drawing.
type Picture struct {
	Title string
	// Summary says what is shown, and Omissions what was left out.
	Summary   string
	Omissions []string

	marks  []mark
	links  []link
	groups []group
	legend []legendEntry
	// overview is set when each mark is a community, and marks and groups correspond.
	overview bool
	// regions gather the marks of a large overview.
	regions     []group
	regionLinks []link
	frame       box
	fontSize    float64
}

// style is how a mark stands out.
type style string

const (
	plain   style = ""
	bridge  style = "bridge"
	outlier style = "outlier"
	start   style = "start"
	outside style = "outside"
)

// mark is a drawn node or, in an overview, a drawn community.
type mark struct {
	name    string
	group   int
	region  int
	style   style
	weight  float64 // decides its size, and whose name is shown first
	details [][2]string
	members []string // of a community, as far as the page holds them

	at     point
	radius float64
	// level is how many steps of zoom it takes for the name to have room.
	level int
}

type link struct {
	a, b   int
	weight float64
}

// group is a community, or a region of them.
type group struct {
	name  string
	size  int
	marks []int
	faded bool // it only collects the nodes that belong nowhere

	disc
	stretch float64 // how much wider than tall it is drawn
	colour  string
}

type legendEntry struct {
	style style
	text  string
}

type point struct{ x, y float64 }

func (p point) plus(q point) point    { return point{p.x + q.x, p.y + q.y} }
func (p point) minus(q point) point   { return point{p.x - q.x, p.y - q.y} }
func (p point) times(f float64) point { return point{p.x * f, p.y * f} }
func (p point) squared() float64      { return p.x*p.x + p.y*p.y }

type disc struct {
	centre point
	radius float64
}

type box struct{ low, high point }

func boxAround(centre point, halfWidth, halfHeight float64) box {
	half := point{halfWidth, halfHeight}
	return box{centre.minus(half), centre.plus(half)}
}

func (b box) size() point { return b.high.minus(b.low) }

func (b box) centre() point { return b.low.plus(b.high).times(0.5) }

func (b box) union(c box) box {
	return box{point{min(b.low.x, c.low.x), min(b.low.y, c.low.y)}, point{max(b.high.x, c.high.x), max(b.high.y, c.high.y)}}
}

func (b box) overlaps(c box) bool {
	return b.low.x < c.high.x && c.low.x < b.high.x && b.low.y < c.high.y && c.low.y < b.high.y
}
