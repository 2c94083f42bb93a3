package web

import (
	"crypto/sha256"
	"crypto/subtle"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/replan/replan/events"
)

// guard admits programs and the service's own pages. It sends no CORS header,
// so a browser shows no answer to a page on another origin.
func (c Config) guard(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		header := w.Header()
		header.Set("Cache-Control", "no-store")
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("Cross-Origin-Resource-Policy", "same-origin")
		header.Set("X-Frame-Options", "DENY")
		switch {
		case fromAnotherOrigin(r):
			fail(w, &events.Error{Code: forbidden, Message: "a page on another origin may not use this service"})
		case c.Token == "" && !c.knowsHost(r.Host):
			fail(w, &events.Error{Code: forbidden, Message: fmt.Sprintf(
				"the service is not known as %.80q: use localhost, or start it with --token or --allow-host", r.Host)})
		case c.Token != "" && !sameSecret(tokenOf(r), c.Token):
			header["Www-Authenticate"] = []string{"Bearer", `Basic realm="replan: any name, and the token as the password", charset="UTF-8"`}
			fail(w, &events.Error{Code: unauthorized, Message: "send the service's token as Authorization: Bearer, or as the password of any user"})
		default:
			next.ServeHTTP(w, r)
		}
	})
}

var crossOrigin = http.NewCrossOriginProtection()

// fromAnotherOrigin holds reading to the rule that net/http has for writing,
// but lets the user follow a link.
func fromAnotherOrigin(r *http.Request) bool {
	if r.Method == http.MethodGet && r.Header.Get("Sec-Fetch-Dest") == "document" {
		return false
	}
	return crossOrigin.Check(&http.Request{Method: http.MethodPost, URL: r.URL, Host: r.Host, Header: r.Header}) != nil
}

// knowsHost stops DNS rebinding, in which a site points its own name at
// loopback and so becomes the same origin. A token stops that too, as a
// browser keeps it for the origin that it was given to.
func (c Config) knowsHost(hostPort string) bool {
	host := hostname(hostPort)
	return host == "" || host == "localhost" || strings.HasSuffix(host, ".localhost") || net.ParseIP(host) != nil ||
		slices.ContainsFunc(c.AllowHosts, func(allowed string) bool { return hostname(allowed) == host })
}

func hostname(hostPort string) string {
	return strings.ToLower((&url.URL{Host: hostPort}).Hostname())
}

// tokenOf also reads Basic, which a browser asks its user for and then adds to
// a page's requests: EventSource cannot set a header.
func tokenOf(r *http.Request) string {
	if _, password, ok := r.BasicAuth(); ok {
		return password
	}
	if scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " "); strings.EqualFold(scheme, "Bearer") {
		return token
	}
	return ""
}

// sameSecret takes no longer for a guess that is nearly right, or of the right length.
func sameSecret(a, b string) bool {
	x, y := sha256.Sum256([]byte(a)), sha256.Sum256([]byte(b))
	return subtle.ConstantTimeCompare(x[:], y[:]) == 1
}
