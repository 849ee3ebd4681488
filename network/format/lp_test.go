package format_test

import (
	"bytes"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/mcfboard/mcfboard/internal/test/testnet"
	"github.com/mcfboard/mcfboard/network"
	"github.com/mcfboard/mcfboard/network/format"
)

var objectives = []format.Objective{format.Congestion, format.MaxFlow, format.MaxFlowUncapped, format.MinCost}

func lpText(t *testing.T, in *network.Instance, f format.Format, objective format.Objective) string {
	t.Helper()
	var text bytes.Buffer
	if err := format.WriteLP(&text, in, f, objective); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

// A program maps a row and a column to a coefficient, with the objective to be
// minimized. The column "rhs" holds right-hand sides, the column "=" marks
// equations, and the row "upper" holds bounds.
type program map[[2]string]float64

func (p program) set(row, column string, x float64) {
	if x != 0 {
		p[[2]string{row, column}] = x
	}
}

func value(text string) float64 {
	x, _ := strconv.ParseFloat(text, 64)
	return x
}

func readMPS(text string) program {
	p, section := program{}, ""
	for line := range strings.Lines(text) {
		switch words := strings.Fields(line); {
		case line[0] != ' ':
			section = words[0]
		case section == "ROWS" && words[0] == "E":
			p.set(words[1], "=", 1)
		case section == "BOUNDS":
			p.set("upper", words[2], value(words[3]))
		case section != "ROWS":
			for i := 1; i < len(words); i += 2 {
				p.set(words[i], words[0], value(words[i+1]))
			}
		}
	}
	return p
}

func readCPLEX(text string) program {
	text, bounds, _ := strings.Cut(regexp.MustCompile(`(?m)^\\.*$|Subject To|Minimize|End`).ReplaceAllString(text, ""), "Bounds")
	p, row, x, flip := program{}, "", 0.0, false
	for words := strings.Fields(text); len(words) > 0; words = words[1:] {
		switch word := words[0]; {
		case word == "Maximize":
			flip = true
		case strings.HasSuffix(word, ":"):
			row = strings.TrimSuffix(word, ":")
		case word == "+", word == "-":
			x = value(word + "1")
		case word == "=", word == "<=":
			p.set(row, "=", float64(2-len(word)))
			p.set(row, "rhs", value(words[1]))
		case word[0] <= '9':
			x *= value(word)
		case flip && row == "objective":
			p.set(row, word, -x)
		default:
			p.set(row, word, x)
		}
	}
	for words := strings.Fields(bounds); len(words) > 0; words = words[5:] {
		p.set("upper", words[2], value(words[4]))
	}
	return p
}

// MPS is written by columns and LP by rows, so each checks the other.
func TestBothLPFormatsHoldOneProgram(t *testing.T) {
	for seed := range uint64(100) {
		in := awkwardInstance(seed)
		for _, objective := range objectives {
			byColumns, byRows := readMPS(lpText(t, in, format.MPS, objective)), readCPLEX(lpText(t, in, format.LP, objective))
			if len(byRows) == 0 || !reflect.DeepEqual(byColumns, byRows) {
				t.Fatalf("seed %d, %s:\nMPS %v\n LP %v", seed, objective, byColumns, byRows)
			}
		}
	}
}

func checkWithClp(t *testing.T, in *network.Instance, f format.Format, objective format.Objective, want float64) {
	t.Helper()
	if _, err := exec.LookPath("clp"); err != nil {
		testnet.Skip(t, "Clp is not installed")
	}
	path := filepath.Join(t.TempDir(), "program."+string(f))
	if err := os.WriteFile(path, []byte(lpText(t, in, f, objective)), 0o600); err != nil {
		t.Fatal(err)
	}
	output, err := exec.CommandContext(t.Context(), "clp", path, "-solve").CombinedOutput()
	found := regexp.MustCompile(`Optimal objective (\S+)`).FindSubmatch(output)
	if err != nil || found == nil || math.Abs(value(string(found[1]))-want) > 1e-6*math.Abs(want) {
		t.Errorf("%s as %s: want %g, but Clp says (error: %v)\n%s", objective, f, want, err, output)
	}
}

func TestLPOptimaInAnyUnit(t *testing.T) {
	square, _, err := format.Read(opts{}, strings.NewReader(example(t, "square.json")), "square")
	if err != nil {
		t.Fatal(err)
	}
	for _, unit := range []float64{1e-4, 1, 1e11} {
		// 15 units want to reach d, over links of 10 and 2.5.
		over := testnet.Scaled(square, unit, unit*15/8)
		checkWithClp(t, over, format.MPS, format.Congestion, 1.2)
		checkWithClp(t, over, format.MPS, format.MaxFlow, -12.5*unit)
		in := testnet.Scaled(square, unit, unit)
		checkWithClp(t, in, format.LP, format.MaxFlow, 8*unit)
		checkWithClp(t, in, format.LP, format.MaxFlowUncapped, 12.5*unit)
		// With 12 units, 2 must take the path that costs 4.
		checkWithClp(t, testnet.Scaled(square, unit, unit*1.5), format.LP, format.MinCost, (0.75*2+9.25*3+2*4)*unit)
	}
}

func TestLPAgreesWithThePathLP(t *testing.T) {
	for seed := range uint64(30) {
		in := testnet.Random(seed)
		checkWithClp(t, in, format.MPS, format.Congestion, testnet.Optimum(t, in))
	}
}
