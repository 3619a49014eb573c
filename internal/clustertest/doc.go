// Package clustertest holds the tests that run clusters as real processes, on
// loopback and in network namespaces of their own. Some use the real
// programs; others use a toy executor, whose tasks can be held up or made to fail.
package clustertest
