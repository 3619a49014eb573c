//go:build !linux

package journal

import bolt "go.etcd.io/bbolt"

func trimResidentPages(*bolt.Tx) {}
