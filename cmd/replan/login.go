package main

import (
	"regexp"
	"strings"

	"github.com/replan/replan/internal/service"
)

// natsFlags are the same for the service and its clients.
type natsFlags struct {
	Creds    string `name:"nats-creds"    env:"REPLAN_NATS_CREDS"    group:"NATS login" placeholder:"FILE" help:"A credentials file: a user's JWT and seed."`
	NKey     string `name:"nats-nkey"     env:"REPLAN_NATS_NKEY"     group:"NATS login" placeholder:"FILE" help:"A file with an nkey's seed."`
	User     string `name:"nats-user"     env:"REPLAN_NATS_USER"     group:"NATS login" placeholder:"NAME" help:"A user."`
	Password string `name:"nats-password" env:"REPLAN_NATS_PASSWORD" group:"NATS login" placeholder:"P"    help:"The user's password."`
	Token    string `name:"nats-token"    env:"REPLAN_NATS_TOKEN"    group:"NATS login" placeholder:"T"    help:"The server's token."`
	CA       string `name:"nats-ca"       env:"REPLAN_NATS_CA"       group:"NATS login" placeholder:"FILE" help:"Use TLS, and trust these authorities."`
	Cert     string `name:"nats-cert"     env:"REPLAN_NATS_CERT"     group:"NATS login" placeholder:"FILE" help:"Use TLS, and show this certificate."`
	Key      string `name:"nats-key"      env:"REPLAN_NATS_KEY"      group:"NATS login" placeholder:"FILE" help:"The certificate's key."`
}

func (f natsFlags) login() service.NATSLogin {
	return service.NATSLogin{
		Creds: f.Creds, NKey: f.NKey, User: f.User, Password: f.Password, Token: f.Token,
		TLS: service.TLS{CA: f.CA, Cert: f.Cert, Key: f.Key},
	}
}

type redisFlags struct {
	User             string `name:"redis-user"              env:"REPLAN_REDIS_USER"              group:"Redis login" placeholder:"NAME" help:"An ACL user."`
	Password         string `name:"redis-password"          env:"REPLAN_REDIS_PASSWORD"          group:"Redis login" placeholder:"P"    help:"The server's or the user's password."`
	SentinelUser     string `name:"redis-sentinel-user"     env:"REPLAN_REDIS_SENTINEL_USER"     group:"Redis login" placeholder:"NAME" help:"An ACL user of the sentinels."`
	SentinelPassword string `name:"redis-sentinel-password" env:"REPLAN_REDIS_SENTINEL_PASSWORD" group:"Redis login" placeholder:"P"    help:"The sentinels' password."`
	CA               string `name:"redis-ca"                env:"REPLAN_REDIS_CA"                group:"Redis login" placeholder:"FILE" help:"With rediss, trust these authorities."`
	Cert             string `name:"redis-cert"              env:"REPLAN_REDIS_CERT"              group:"Redis login" placeholder:"FILE" help:"With rediss, show this certificate."`
	Key              string `name:"redis-key"               env:"REPLAN_REDIS_KEY"               group:"Redis login" placeholder:"FILE" help:"The certificate's key."`
}

func (f redisFlags) login() service.RedisLogin {
	return service.RedisLogin{
		User: f.User, Password: f.Password, SentinelUser: f.SentinelUser, SentinelPassword: f.SentinelPassword,
		TLS: service.TLS{CA: f.CA, Cert: f.Cert, Key: f.Key},
	}
}

var (
	quotedURL  = regexp.MustCompile(`[a-z+]+://[^\s"]+`)
	secretFlag = regexp.MustCompile(`^--\S*(token|password)$`)
)

// withoutSecrets cleans a complaint about the flags, which quotes what it could not place.
func withoutSecrets(complaint string, args []string) string {
	for i := 1; i < len(args); i++ {
		if secretFlag.MatchString(args[i-1]) && strings.HasPrefix(args[i], "-") {
			complaint = strings.ReplaceAll(complaint, `"`+args[i]+`"`, `"***"`)
		}
	}
	return quotedURL.ReplaceAllStringFunc(complaint, service.Redact)
}
