package testutil

import (
	"cmp"
	"context"
	"os"
	"os/exec"
	"testing"
	"time"
)

// LoadInBrowser returns a page as its scripts have left it. Without EVALLAB_BROWSER, it
// skips the test on a machine that has no chromium.
func LoadInBrowser(t *testing.T, address string) string {
	t.Helper()
	browser, err := exec.LookPath(cmp.Or(os.Getenv("EVALLAB_BROWSER"), "chromium"))
	if err != nil && os.Getenv("EVALLAB_BROWSER") == "" {
		t.Skip("chromium is not installed")
	} else if err != nil {
		t.Fatal(err)
	}
	// Helpers may still write to the profile once the browser is gone, which would fail t.TempDir.
	profile, err := os.MkdirTemp("", "evallab-browser-") //nolint:usetesting // see above
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = os.RemoveAll(profile) }()
	arguments := []string{
		"--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update",
		"--disable-sync", "--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--user-data-dir=" + profile, "--dump-dom",
	}
	if os.Geteuid() == 0 {
		arguments = append(arguments, "--no-sandbox")
	}
	ctx, cancel := context.WithTimeout(t.Context(), 3*time.Minute)
	defer cancel()
	page, err := exec.CommandContext(ctx, browser, append(arguments, address)...).Output()
	if err != nil {
		t.Fatal(err)
	}
	return string(page)
}
