package main

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"fuzzyrt/internal/format/matfile/matwrite"
	"fuzzyrt/internal/plan/planning"
	"fuzzyrt/internal/plan/report"
	"fuzzyrt/internal/plan/resultfile"
	"fuzzyrt/internal/source/phantom"
)

// browser drives a headless Chromium through chromedriver, by the WebDriver protocol.
type browser struct {
	t   *testing.T
	url string
}

// WebDriver's codes for some keys.
const leftKey, tabKey, enterKey = "\uE012", "\uE004", "\uE007"

func openBrowser(t *testing.T, downloads string) *browser {
	if os.Getenv("FUZZYRT_TEST_BROWSER") == "" {
		t.Skip("set FUZZYRT_TEST_BROWSER=1 to test in Chromium, which needs chromedriver on the PATH")
	}
	driver := exec.Command("chromedriver", "--port=0")
	output, err := driver.StdoutPipe()
	if err := errors.Join(err, driver.Start()); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _, _ = driver.Process.Kill(), driver.Wait() })
	b := &browser{t: t}
	for lines := bufio.NewScanner(output); b.url == "" && lines.Scan(); {
		if _, port, found := strings.Cut(lines.Text(), "successfully on port "); found {
			b.url = "http://127.0.0.1:" + strings.TrimSuffix(port, ".") + "/session"
		}
	}
	flags := []string{"--headless", "--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update", "--disable-sync"}
	if os.Geteuid() == 0 {
		flags = append(flags, "--no-sandbox")
	}
	var session struct{ SessionID string }
	b.call("POST", "", fmt.Sprintf(`{"capabilities": {"alwaysMatch": {"goog:chromeOptions": {"args": %s, "prefs": {"download.default_directory": %s}}}}}`,
		asJSON(flags), asJSON(downloads)), &session)
	b.url += "/" + session.SessionID
	t.Cleanup(func() { b.call("DELETE", "", "{}", nil) })
	return b
}

func asJSON[T any](value T) []byte {
	text, err := json.Marshal(value)
	must(err)
	return text
}

func (b *browser) call(method, path, body string, value any) {
	b.t.Helper()
	request, err := http.NewRequest(method, b.url+path, strings.NewReader(body))
	must(err)
	response, err := http.DefaultTransport.RoundTrip(request)
	if err != nil {
		b.t.Fatal(err)
	}
	defer response.Body.Close()
	text, _ := io.ReadAll(response.Body)
	if response.StatusCode != http.StatusOK || json.Unmarshal(text, &struct{ Value any }{value}) != nil {
		b.t.Fatalf("%s gave %s", path, text)
	}
}

func (b *browser) press(keys ...string) {
	var actions []string
	for _, key := range keys {
		actions = append(actions, fmt.Sprintf(`{"type": "keyDown", "value": %s}, {"type": "keyUp", "value": %[1]s}`, asJSON(key)))
	}
	b.call("POST", "/actions", `{"actions": [{"type": "key", "id": "keys", "actions": [`+strings.Join(actions, ",")+`]}]}`, nil)
}

func (b *browser) read(expression string, value any) {
	b.call("POST", "/execute/sync", fmt.Sprintf(`{"script": %s, "args": []}`, asJSON("return "+expression)), value)
}

func TestTheSliderAgreesWithEvaluate(t *testing.T) {
	dir := t.TempDir()
	b := openBrowser(t, dir)
	const hostile = `</script><img src=x>"&`
	patient := phantom.Small(1)
	patient.Structures[3].Name = hostile
	var file bytes.Buffer
	must(phantom.WriteTROTS(t.Context(), &file, patient, matwrite.Options{}))
	must(os.WriteFile(filepath.Join(dir, "case.mat"), file.Bytes(), 0o666))
	var goals strings.Builder
	for _, c := range [][2]string{
		{"PTV 0-46 Gy", "D95% >= 46 Gy"}, {"PTV 0-46 Gy", "Max <= 52 Gy"}, {"PTV 0-46 Gy", "Min >= 30 Gy"}, {"Spinal Cord", "D10% <= 30 Gy"},
		{"Parotid (R)", "V30Gy <= 60 %"}, {hostile, "Mean <= 40 Gy"},
	} {
		fmt.Fprintf(&goals, "[[criterion]]\nstructure = %q\nrequire = %q\n", c[0], c[1])
	}
	must(os.WriteFile(filepath.Join(dir, "goals.toml"), []byte(goals.String()), 0o666))
	run := func(args ...string) {
		command := exec.Command("fuzzyrt", append(args, "--protocol", "goals.toml", "--out", args[0])...)
		command.Dir = dir
		if output, err := command.CombinedOutput(); err != nil {
			t.Fatalf("%v\n%s", err, output)
		}
	}
	run("tradeoff", "case.mat", "--vary", hostile+" Mean", "--against", "PTV 0-46 Gy D99%", "--points", "4")

	b.call("POST", "/url", fmt.Sprintf(`{"url": %s}`, asJSON("file://"+filepath.Join(dir, "tradeoff", report.CurveHTMLFile))), nil)
	type view struct {
		Values             []float64
		Histogram, Text    string
		Position, Injected float64
	}
	look := func() (v view) {
		b.read(`{values: [...document.querySelectorAll("td[data-value]")].map(cell => Number(cell.dataset.value)), text: document.body.innerText,
			histogram: document.querySelector("#histogram").innerHTML, position: document.querySelector("#slider").valueAsNumber, injected: document.images.length}`, &v)
		return v
	}
	b.read(`document.querySelector("#slider").focus()`, nil)
	first := look()
	b.press(slices.Repeat([]string{leftKey}, 7)...)
	moved := look()
	if moved.Position != first.Position-0.35 || moved.Histogram == first.Histogram || moved.Injected > 0 || !strings.Contains(moved.Text, hostile+" Mean") {
		t.Errorf("the slider went from %v to %v, and the page reads\n%s", first.Position, moved.Position, moved.Text)
	}
	b.press(tabKey, enterKey)
	for range 600 {
		if info, err := os.Stat(filepath.Join(dir, "fluence.txt")); err == nil && info.Size() > 0 {
			break
		}
		time.Sleep(50 * time.Millisecond)
	}
	run("evaluate", "case.mat", "fluence.txt")
	var evaluation resultfile.Evaluation
	readJSON(t, filepath.Join(dir, "evaluate", planning.EvaluationFile), &evaluation)
	want := evaluation.Plans[0].Criteria
	if len(moved.Values) != len(want) {
		t.Fatalf("the page shows %v for %d criteria", moved.Values, len(want))
	}
	for i, c := range want {
		if math.Abs(moved.Values[i]-float64(c.Value)) > 1e-9 || c.Failed() && c.Structure != hostile {
			t.Errorf("the page shows %v, and evaluate gives %+v", moved.Values[i], c)
		}
	}
}
