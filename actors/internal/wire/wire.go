// Package wire holds the messages between the coordinator actor and the node
// actors. Any of them may be lost; none may be large.
package wire

// Protocol changes whenever old and new processes could misread each other.
const Protocol = 2

// Package is the protobuf package of the messages.
const Package = "sboed.wire"
