// This program serves the benchmark's API with the server that ogen generates.
package main

import (
	"context"
	"fmt"
	"log"
	"net"
	"net/http"

	"example.com/peer/api"
)

type handlers struct{}

func (handlers) OrdersPlace(_ context.Context, order *api.OrdersOrder) (*api.OrdersOrder, error) {
	return order, nil
}

// HandleBearer is never called: the token is optional, and the benchmark sends none.
func (handlers) HandleBearer(ctx context.Context, _ api.OperationName, _ api.Bearer) (context.Context, error) {
	return ctx, nil
}

func main() {
	handler, err := api.NewServer(handlers{}, handlers{})
	if err != nil {
		log.Fatal(err)
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("http://%s\n", listener.Addr())
	log.Fatal(http.Serve(listener, handler))
}
