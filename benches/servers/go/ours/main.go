// This program serves the benchmark's API with the generated server.
package main

import (
	"context"
	"fmt"
	"log"
	"net"
	"net/http"

	"example.com/orders/orders"
	"example.com/orders/server"
)

type handlers struct{}

func (handlers) Place(_ context.Context, order *orders.Order) (*orders.Order, error) {
	return order, nil
}

func main() {
	handler, err := server.New(server.Handlers{Orders: handlers{}}, server.Options{})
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
