package service

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
)

// TLS names PEM files. CA replaces the system's authorities, and Cert and Key
// are the client's own.
type TLS struct{ CA, Cert, Key string }

// config leaves the server's name open, so that each node is verified by its
// own. flags is the start of the names of the flags, for errors.
func (t TLS) config(flags string) (*tls.Config, error) {
	config := &tls.Config{MinVersion: tls.VersionTLS12}
	if t.CA != "" {
		text, err := readFile(flags+"-ca", t.CA)
		if err != nil {
			return nil, err
		}
		config.RootCAs = x509.NewCertPool()
		if !config.RootCAs.AppendCertsFromPEM(text) {
			return nil, fmt.Errorf("the file of %s-ca holds no PEM certificate", flags)
		}
	}
	if (t.Cert == "") != (t.Key == "") {
		return nil, fmt.Errorf("%s-cert and %[1]s-key go together", flags)
	}
	if t.Cert == "" {
		return config, nil
	}
	// Each connection reads the files, so a renewed certificate needs no restart.
	config.GetClientCertificate = func(*tls.CertificateRequestInfo) (*tls.Certificate, error) {
		pair, err := tls.LoadX509KeyPair(t.Cert, t.Key)
		if err != nil {
			return nil, fileError(flags+"-cert or "+flags+"-key", err)
		}
		return &pair, nil
	}
	_, err := config.GetClientCertificate(nil)
	return config, err
}
