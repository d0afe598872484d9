package main

import (
	"bytes"
	"context"
	"fmt"
	"image/color"
	"os"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/kithdb/kith/internal/lfr"
)

// figure is a sheet of plots, two to a row, with a curve a method in each.
type figure struct {
	file    string
	methods []string
	panels  []panel
}

// panel plots a measure against the mixing, on LFR graphs of one shape.
type panel struct {
	shape   lfr.Options
	measure measure
}

func panelsOf(m measure, shapes ...lfr.Options) (panels []panel) {
	for _, shape := range shapes {
		panels = append(panels, panel{shape, m})
	}
	return panels
}

const graphsPerPoint = 5

// curves returns the points of each method, for mixing 0.1 to 0.8.
func (p panel) curves(ctx context.Context, methods []string) ([]plotter.XYs, error) {
	curves := make([]plotter.XYs, len(methods))
	for step := range 8 {
		options := p.shape
		options.Mixing = float64(step+1) / 10
		for i := range curves {
			curves[i] = append(curves[i], plotter.XY{X: options.Mixing})
		}
		for options.Seed = 1; options.Seed <= graphsPerPoint; options.Seed++ {
			g, err := generate(ctx, options)
			if err != nil {
				return nil, err
			}
			for i, method := range methods {
				value, err := p.measure.of(ctx, trial{graph: g, method: method, seed: options.Seed})
				if err != nil {
					return nil, err
				}
				curves[i][step].Y += value / graphsPerPoint
			}
		}
	}
	return curves, nil
}

// palette is Okabe and Ito's, which readers with colour blindness can tell apart,
// with grey for its yellow.
var palette = []color.RGBA{
	{0, 0, 0, 255}, {230, 159, 0, 255}, {86, 180, 233, 255}, {0, 158, 115, 255},
	{213, 94, 0, 255}, {0, 114, 178, 255}, {204, 121, 167, 255}, {140, 140, 140, 255},
}

func (p panel) plot(ctx context.Context, methods []string, legend bool) (*plot.Plot, error) {
	curves, err := p.curves(ctx, methods)
	if err != nil {
		return nil, err
	}
	chart, s := plot.New(), p.shape
	chart.Title.Text = fmt.Sprintf("%d nodes, degree %v (up to %d), sizes %d to %d", s.Nodes, s.MeanDegree, s.MaxDegree, s.MinSize, s.MaxSize)
	chart.X.Label.Text, chart.Y.Label.Text = "mixing", p.measure.name
	chart.X.Tick.Marker, chart.Y.Tick.Marker = tenths(1), tenths(2)
	chart.Legend.Left = true
	for i, curve := range curves {
		line, points, err := plotter.NewLinePoints(curve)
		if err != nil {
			return nil, err
		}
		line.Color, points.Color, points.Shape = palette[i], palette[i], plotutil.Shape(i)
		if chart.Add(line, points); legend {
			chart.Legend.Add(methods[i], line, points)
		}
	}
	chart.Y.Min, chart.Y.Max = 0, 1
	return chart, nil
}

// tenths puts a tick at every step-th tenth from 0 to 1.
func tenths(step int) (ticks plot.ConstantTicks) {
	for i := 0; i <= 10; i += step {
		ticks = append(ticks, plot.Tick{Value: float64(i) / 10, Label: fmt.Sprint(float64(i) / 10)})
	}
	return ticks
}

func (f figure) draw(ctx context.Context, path string) error {
	const columns, width, height, gap = 2, 340, 250, 14
	plot.DefaultFont = font.Font{Typeface: "Liberation", Variant: "Sans"}
	charts := make([][]*plot.Plot, len(f.panels)/columns)
	for i, p := range f.panels {
		chart, err := p.plot(ctx, f.methods, i == 0)
		if err != nil {
			return err
		}
		charts[i/columns] = append(charts[i/columns], chart)
	}
	image := vgsvg.New(columns*width, vg.Length(len(charts)*height))
	sheet := draw.New(image)
	sheet.SetColor(color.White)
	sheet.Fill(sheet.Path())
	tiles := draw.Tiles{Rows: len(charts), Cols: columns, PadX: gap, PadY: gap, PadTop: gap, PadBottom: gap, PadLeft: gap, PadRight: gap}
	for row, canvases := range plot.Align(charts, tiles, sheet) {
		for column, canvas := range canvases {
			charts[row][column].Draw(canvas)
		}
	}
	var svg bytes.Buffer
	if _, err := image.WriteTo(&svg); err != nil {
		return err
	}
	return os.WriteFile(path, svg.Bytes(), 0o644)
}
