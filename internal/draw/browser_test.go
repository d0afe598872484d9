package draw

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/base64"
	"encoding/json"
	"html"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"
)

// visit uses the page as a reader would, and records what it shows.
const visit = `
const seen = {};
const $ = (selector) => document.querySelector(selector);
const width = () => $("#picture").viewBox.baseVal.width;
const pointer = (target, type, clientX) => target.dispatchEvent(new PointerEvent(type, { bubbles: true, clientX }));
const whole = width();
seen.communities = String(document.querySelectorAll("#communities li").length);
pointer($("#marks").children[0], "pointerover");
seen.hover = $("#details h2").textContent;
seen.property = $("#details dl").textContent.includes(seen.hover) ? "shown" : "missing";
pointer($("#picture"), "pointerover");
seen.away = String($("#details").hidden);
$("#picture").dispatchEvent(new WheelEvent("wheel", { deltaY: -300 }));
seen.wheel = width() < whole ? "closer" : "still";
const left = $("#picture").viewBox.baseVal.x;
pointer($("#picture"), "pointerdown", 400), pointer($("#picture"), "pointermove", 500), pointer($("#picture"), "pointerup", 500);
seen.drag = $("#picture").viewBox.baseVal.x < left ? "moved" : "still";
$("#search").value = "N12";
$("#search").dispatchEvent(new Event("input"));
$("#search").dispatchEvent(new KeyboardEvent("keydown", { key: "Enter" }));
seen.found = $("#details dl").textContent.match(/Community \d/)[0];
$("#communities li:nth-child(2) button").click();
seen.lit = String(document.querySelectorAll("#marks > :not(.dim)").length);
$("#reset").click();
seen.reset = String(width() === whole && !$(".dim"));
seen.title = document.title;
seen.images = String(document.images.length);
document.body.dataset.seen = JSON.stringify(seen);
`

func findChromium(t *testing.T) string {
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	if os.Getenv("KITH_REQUIRE_PEERS") != "" {
		t.Fatal("chromium is required")
	}
	t.Skip("chromium is not installed")
	return ""
}

// browse opens the page with visit added to it, and to its policy.
func browse(t *testing.T, chromium string, p *Picture) (seen map[string]string) {
	t.Helper()
	var page bytes.Buffer
	if err := p.WriteHTML(&page); err != nil {
		t.Fatal(err)
	}
	script := "{" + visit + "}"
	hash := sha256.Sum256([]byte(script))
	text := strings.Replace(page.String(), "script-src ", "script-src 'sha256-"+base64.StdEncoding.EncodeToString(hash[:])+"' ", 1)
	dir := t.TempDir()
	path := filepath.Join(dir, "page.html")
	if err := os.WriteFile(path, []byte(strings.Replace(text, "</body>", "<script>"+script+"</script></body>", 1)), 0o600); err != nil {
		t.Fatal(err)
	}
	args := []string{"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
		"--disable-component-update", "--disable-sync", "--user-data-dir=" + filepath.Join(dir, "profile"), "--enable-logging=stderr"}
	if os.Geteuid() == 0 {
		args = append(args, "--no-sandbox") // it does not start as root otherwise
	}
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	var log bytes.Buffer
	browser := exec.CommandContext(ctx, chromium, append(args, "--dump-dom", "file://"+filepath.ToSlash(path))...)
	browser.Stderr = &log
	dom, err := browser.Output()
	record := regexp.MustCompile(`data-seen="([^"]*)"`).FindSubmatch(dom)
	if err != nil || record == nil || strings.Contains(log.String(), ":CONSOLE") {
		t.Fatalf("the page failed: %v\n%s", err, &log)
	}
	if err := json.Unmarshal([]byte(html.UnescapeString(string(record[1]))), &seen); err != nil {
		t.Fatal(err)
	}
	return seen
}

func TestPageInChromium(t *testing.T) {
	chromium := findChromium(t)
	g, l := hostileGraph(t)
	want := map[string]string{
		"communities": "3", "hover": hostile, "property": "shown", "away": "true", "wheel": "closer", "drag": "moved",
		"found": "Community 3", "lit": "5", "reset": "true", "title": hostile, "images": "0",
	}
	for _, maxNodes := range []int{100, 1} {
		seen := browse(t, chromium, drawn(t, g, l, maxNodes))
		if maxNodes == 1 { // an overview lights a community and the two beside it, and has no properties
			want["lit"], want["property"] = "3", "missing"
		}
		for name, value := range want {
			if seen[name] != value {
				t.Errorf("with at most %d nodes: %s = %q, want %q", maxNodes, name, seen[name], value)
			}
		}
	}
}
