package check_test

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/replan/replan/internal/bench"
	"github.com/replan/replan/internal/check"
	"github.com/replan/replan/internal/formats"
)

// dataFolder holds the public benchmark sets, which are not ours to distribute.
func dataFolder(t *testing.T) string {
	t.Helper()
	folder := os.Getenv("REPLAN_DATA")
	if folder == "" {
		t.Skip("set REPLAN_DATA to the folder of public instances and their bks.csv")
	}
	return folder
}

func TestPublishedSolutionsCheckToTheirValues(t *testing.T) {
	data := dataFolder(t)
	for _, set := range []string{"li-lim", "sartori-buriol", "cvrp", "vrptw", "tsplib", "irp"} {
		t.Run(set, func(t *testing.T) {
			suite, err := bench.Suite([]string{filepath.Join(data, set)}, "")
			if err != nil {
				t.Fatal(err)
			}
			published := publishedSolutions(t, filepath.Join(data, set))
			checked := map[string]bool{}
			for _, entry := range suite {
				path, found := published[entry.Name]
				if !found {
					continue
				}
				checked[entry.Name] = true
				got, want := judgeFiles(t, entry.Path, path), entry.Best
				if !got.Feasible() || math.Abs(got.Cost-want.Cost) > 1e-3 || want.Vehicles > 0 && got.Vehicles != want.Vehicles {
					t.Errorf("%s: got %+v, want %+v", entry.Path, got, want)
				}
			}
			if len(checked) == 0 || len(checked) != len(published) {
				t.Errorf("checked %d of %d published solutions", len(checked), len(published))
			}
			t.Logf("checked %d solutions", len(checked))
		})
	}
}

// publishedSolutions goes by name, since one solution may fit an instance in two formats.
func publishedSolutions(t *testing.T, folder string) map[string]string {
	t.Helper()
	found := map[string]string{}
	for _, suffix := range []string{".sol", ".opt.tour"} {
		for _, pattern := range []string{"*", "*/*"} {
			paths, err := filepath.Glob(filepath.Join(folder, pattern+suffix))
			if err != nil {
				t.Fatal(err)
			}
			for _, path := range paths {
				found[strings.TrimSuffix(filepath.Base(path), suffix)] = path
			}
		}
	}
	return found
}

func judgeFiles(t *testing.T, instance, solution string) check.Result {
	t.Helper()
	problem, err := formats.ReadFile(instance)
	if err != nil {
		t.Fatal(err)
	}
	text, err := os.ReadFile(solution)
	if err != nil {
		t.Fatal(err)
	}
	result, err := check.File(problem, text)
	if err != nil {
		t.Fatalf("%s: %v", solution, err)
	}
	return result
}

func TestPublishedInstancesBecomeValidEvents(t *testing.T) {
	data := dataFolder(t)
	var folders []string
	for _, set := range []string{"li-lim", "sartori-buriol", "cvrp", "vrptw", "tsplib", "dynamic", "irp"} {
		folders = append(folders, filepath.Join(data, set))
	}
	suite, err := bench.Suite(folders, "")
	if err != nil {
		t.Fatal(err)
	}
	for _, entry := range suite {
		list, err := formats.ReadFileEvents(entry.Path)
		for i := 0; err == nil && i < len(list); i++ {
			err = list[i].Validate()
		}
		if err != nil {
			t.Errorf("%s: %v", entry.Path, err)
		}
	}
}
