package main

import (
	"encoding/json"
	"fmt"
	"math"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/sboed/sboed/internal/cputime"
	"github.com/sboed/sboed/internal/umbridge"
)

// drug is the concentration after a swallowed dose. It has no derivatives, and keeps a
// core busy for a set time in each call.
type drug struct {
	umbridge.Model
	call time.Duration
	list *os.File
}

func (drug) Shape() umbridge.Shape {
	return umbridge.Shape{Inputs: []int{3}, Outputs: []int{7}, Support: umbridge.Support{Evaluate: true}}
}

func (d drug) Evaluate(logs []float64) ([][]float64, error) {
	absorption, clearance, volume := math.Exp(logs[0]), math.Exp(logs[1]), math.Exp(logs[2])
	var blood []float64
	start := time.Now()
	for time.Since(start) < d.call {
		blood = blood[:0]
		for _, hour := range []float64{0.5, 1, 2, 4, 8, 12, 24} {
			blood = append(blood, 100/volume*absorption/(absorption-clearance)*(math.Exp(-clearance*hour)-math.Exp(-absorption*hour)))
		}
	}
	_, err := fmt.Fprintln(d.list, time.Since(start).Seconds(), cputime.Seconds())
	return [][]float64{blood}, err
}

// serve writes a line for each call: its seconds, and the process's CPU seconds so far.
func serve(dir string, call time.Duration) error {
	list, err := os.CreateTemp(dir, "")
	if err != nil {
		return err
	}
	handler, err := umbridge.NewHandler("forward", 1, func(json.RawMessage) (umbridge.Model, error) { return drug{call: call, list: list}, nil })
	if err != nil {
		return err
	}
	return http.ListenAndServe("127.0.0.1:"+os.Getenv("PORT"), handler)
}

// work is what all servers did.
type work struct {
	calls     int
	busy, cpu float64 // seconds
}

func readWork(dir string) (w work, err error) {
	lists, err := os.ReadDir(dir)
	for _, list := range lists {
		text, err := os.ReadFile(filepath.Join(dir, list.Name()))
		if err != nil {
			return w, err
		}
		var seconds, cpu float64
		for line := range strings.Lines(string(text)) {
			if _, err := fmt.Sscan(line, &seconds, &cpu); err != nil {
				return w, err
			}
			w.calls, w.busy = w.calls+1, w.busy+seconds
		}
		w.cpu += cpu
	}
	return w, err
}
