package chart

import (
	"image/color"
	"io"
	"math"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/mcfboard/mcfboard/internal/display"
)

const (
	panelWidth  = 7 * vg.Inch
	panelHeight = 4 * vg.Inch
)

// palette is Okabe and Ito's for colour-blind readers, without its pale yellow.
var palette = [...]color.RGBA{
	{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255},
	{230, 159, 0, 255}, {86, 180, 233, 255}, {0, 0, 0, 255},
}

// Write draws the plots, two in a row.
func Write(w io.Writer, format Format, plots ...Plot) error {
	tiles := draw.Tiles{Cols: min(2, max(1, len(plots))), Rows: max(1, (len(plots)+1)/2), PadX: 12, PadY: 12, PadTop: 8, PadBottom: 8, PadLeft: 8, PadRight: 8}
	width, height := panelWidth*vg.Length(tiles.Cols), panelHeight*vg.Length(tiles.Rows)
	var canvas vg.CanvasWriterTo = vgsvg.New(width, height)
	if format == PNG {
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(144))}
	}
	page := draw.New(canvas)
	page.SetColor(color.White)
	page.Fill(page.Rectangle.Path())
	for i, p := range plots {
		p.draw(tiles.At(page, i%2, i/2))
	}
	_, err := canvas.WriteTo(w)
	return err
}

func (p Plot) draw(c draw.Canvas) {
	panel, legend := plot.New(), plot.NewLegend()
	panel.Title.Text = display.Text(p.Title)
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = color.Gray{225}, color.Gray{225}
	panel.Add(grid)
	var legendWidth vg.Length
	for i, s := range p.Series {
		line, marks := p.style(i)
		if len(line.XYs) > 0 {
			panel.Add(line, marks)
		}
		if name := display.Text(s.Name); name != "" {
			legend.Add(name, line, marks)
			legendWidth = min(max(legendWidth, legend.TextStyle.Width(name)+40), panelWidth/2)
		}
	}
	p.X.apply(&panel.X)
	p.Y.apply(&panel.Y)
	panel.Draw(draw.Crop(c, 0, -legendWidth, 0, 0))
	legend.Top, legend.Left = true, true
	legend.Draw(draw.Crop(c, c.Size().X-legendWidth+10, 0, 0, -16))
}

func (p Plot) style(i int) (*plotter.Line, *plotter.Scatter) {
	s, ink := p.Series[i], palette[i%len(palette)]
	var points plotter.XYs
	for _, point := range s.Points {
		if p.X.shows(point.X) && p.Y.shows(point.Y) {
			points = append(points, plotter.XY(point))
		}
	}
	line := &plotter.Line{XYs: points, LineStyle: draw.LineStyle{Color: ink, Width: 1.5}}
	if s.Dashed {
		line.Dashes = []vg.Length{5, 3}
	}
	shapes := []draw.GlyphDrawer{draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.CrossGlyph{}, draw.RingGlyph{}}
	marks := &plotter.Scatter{XYs: points, GlyphStyle: draw.GlyphStyle{Color: ink, Radius: 3, Shape: shapes[i%len(shapes)]}}
	if !s.Markers {
		marks.XYs = points[max(0, len(points)-1):]
	}
	if s.Dashed && !s.Markers {
		marks.Shape = nil
	}
	return line, marks
}

func (a Axis) apply(axis *plot.Axis) {
	axis.Label.Text = display.Text(a.Label)
	if axis.Min > axis.Max {
		axis.Min, axis.Max = 1, 10
	}
	axis.Tick.Marker = plot.TickerFunc(a.ticks)
	if a.Log {
		axis.Scale = plot.LogScale{}
		axis.Min, axis.Max = axis.Min/1.1, axis.Max*1.1
	}
}

func (a Axis) ticks(low, high float64) []plot.Tick {
	var ticks []plot.Tick
	if decades := math.Log10(high) - math.Log10(low); a.Log && decades > 0.7 {
		for power := math.Floor(math.Log10(low)); power <= math.Log10(high); power += math.Ceil(decades / 8) {
			ticks = append(ticks, plot.Tick{Value: math.Pow(10, power), Label: "major"})
			if decades < 2.5 {
				ticks = append(ticks, plot.Tick{Value: 2 * math.Pow(10, power), Label: "major"}, plot.Tick{Value: 5 * math.Pow(10, power), Label: "major"})
			}
		}
	} else {
		ticks = plot.DefaultTicks{}.Ticks(low, high)
	}
	var labelled []plot.Tick
	for _, tick := range ticks {
		if tick.Label != "" && tick.Value >= low && tick.Value <= high {
			labelled = append(labelled, plot.Tick{Value: tick.Value, Label: a.format(tick.Value)})
		}
	}
	return labelled
}

func (a Axis) format(x float64) string {
	if a.Percent {
		return strconv.FormatFloat(100*x, 'g', 6, 64) + "%"
	}
	return strconv.FormatFloat(x, 'g', 6, 64)
}
