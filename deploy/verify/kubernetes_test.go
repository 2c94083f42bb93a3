// Package verify_test is in a module of its own, with the collector, so that
// the product does not depend on either's libraries.
package verify_test

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	apps "k8s.io/api/apps/v1"
	core "k8s.io/api/core/v1"
	policy "k8s.io/api/policy/v1"
	meta "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/util/intstr"
	"sigs.k8s.io/yaml"
)

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join("..", path))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func strictly[T any](t *testing.T, document string) (value T) {
	t.Helper()
	if err := yaml.UnmarshalStrict([]byte(document), &value); err != nil {
		t.Fatal(err)
	}
	return value
}

// Each file has a workload, and then what selects its pods.
func TestKubernetes(t *testing.T) {
	var kustomization struct{ Resources []string }
	if err := yaml.Unmarshal([]byte(read(t, "kustomization.yaml")), &kustomization); err != nil || len(kustomization.Resources) == 0 {
		t.Fatalf("there are no resources: %v", err)
	}
	for _, file := range kustomization.Resources {
		t.Run(file, func(t *testing.T) {
			var pod core.PodTemplateSpec
			for document := range strings.SplitSeq(read(t, file), "\n---\n") {
				var head meta.TypeMeta
				if err := yaml.Unmarshal([]byte(document), &head); err != nil {
					t.Fatal(err)
				}
				var selector map[string]string
				switch kind := head.APIVersion + " " + head.Kind; kind {
				case "apps/v1 Deployment":
					spec := strictly[apps.Deployment](t, document).Spec
					pod, selector = spec.Template, spec.Selector.MatchLabels
				case "apps/v1 StatefulSet":
					spec := strictly[apps.StatefulSet](t, document).Spec
					pod, selector = spec.Template, spec.Selector.MatchLabels
				case "policy/v1 PodDisruptionBudget":
					selector = strictly[policy.PodDisruptionBudget](t, document).Spec.Selector.MatchLabels
				case "v1 Service":
					spec := strictly[core.Service](t, document).Spec
					selector = spec.Selector
					for _, port := range spec.Ports {
						checkPort(t, pod.Spec.Containers[0], port.TargetPort)
					}
				default:
					t.Fatalf("%s is not known", kind)
				}
				if !maps.Equal(selector, pod.Labels) {
					t.Errorf("the %s selects %v, and the pods have %v", head.Kind, selector, pod.Labels)
				}
			}
			checkPod(t, pod.Spec)
		})
	}
}

func checkPod(t *testing.T, pod core.PodSpec) {
	if !*pod.SecurityContext.RunAsNonRoot {
		t.Error("the pod may run as root")
	}
	container := pod.Containers[0]
	for _, probe := range []*core.Probe{container.LivenessProbe, container.ReadinessProbe} {
		if probe == nil {
			t.Error("a probe is missing")
		} else if probe.HTTPGet != nil {
			checkPort(t, container, probe.HTTPGet.Port)
		}
	}
	for _, variable := range container.Env {
		if from := variable.ValueFrom; from != nil && from.SecretKeyRef != nil && !strings.Contains(read(t, "README.md"), " "+from.SecretKeyRef.Key+" ") {
			t.Errorf("the manual makes no secret %s", from.SecretKeyRef.Key)
		}
	}
}

func checkPort(t *testing.T, container core.Container, port intstr.IntOrString) {
	t.Helper()
	if !slices.ContainsFunc(container.Ports, func(p core.ContainerPort) bool { return p.Name == port.String() }) {
		t.Errorf("%s has no port %s", container.Name, port.String())
	}
}
