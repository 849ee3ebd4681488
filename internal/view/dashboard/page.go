package dashboard

import (
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strings"
	"sync"

	"github.com/mcfboard/mcfboard/internal/view/watch"
)

//go:embed page
var pageFiles embed.FS

func pageFile(name string) string {
	data, err := pageFiles.ReadFile("page/" + name)
	if err != nil {
		panic(err) // the name is from an embedded file, and every test reads them all
	}
	// A browser turns CRLF into LF before it checks a hash.
	return strings.ReplaceAll(string(data), "\r\n", "\n")
}

// bundle joins a module and all that it imports into one script, since a page
// on disk cannot import. Modules keep to one-line imports of named exports, and
// their top-level names differ.
func bundle(name string, done map[string]bool) string {
	if done[name] {
		return ""
	}
	done[name] = true
	var imports, own strings.Builder
	for line := range strings.Lines(pageFile(name)) {
		if strings.HasPrefix(line, "import ") {
			_, from, _ := strings.Cut(line, `"./`)
			imports.WriteString(bundle(strings.TrimSuffix(from, "\";\n"), done))
		} else {
			own.WriteString(strings.TrimPrefix(line, "export "))
		}
	}
	return imports.String() + own.String()
}

// pageHalves returns the page before and after its data. Its policy lets only
// its own script and style run, and lets it talk only to its own server.
var pageHalves = sync.OnceValues(func() (string, string) {
	script, style := bundle("main.js", map[string]bool{}), pageFile("style.css")
	hash := func(text string) string {
		sum := sha256.Sum256([]byte(text))
		return "'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
	}
	policy := fmt.Sprintf("default-src 'none'; script-src %s; style-src %s; img-src data:; connect-src 'self'; base-uri 'none'; form-action 'none'; require-trusted-types-for 'script'",
		hash(script), hash(style))
	fill := strings.NewReplacer("{{policy}}", policy, "{{style}}", style, "{{script}}", script)
	before, after, _ := strings.Cut(pageFile("index.html"), "{{data}}")
	return fill.Replace(before), fill.Replace(after)
})

func servePage(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	_ = WriteReport(w, nil)
}

// WriteReport writes one HTML file that shows the archives and needs nothing
// else. With nil it is the live page.
func WriteReport(w io.Writer, archives []*watch.Archive) error {
	// Marshal escapes <, > and &, so no name can end the element around it.
	data, err := json.Marshal(archives)
	if err != nil {
		return err
	}
	before, after := pageHalves()
	_, err = fmt.Fprintf(w, "%s%s%s", before, data, after)
	return err
}
