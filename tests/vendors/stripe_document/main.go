// This program prints the OpenAPI document that Stripe embeds in its mock server.
package main

import (
	"log"
	"os"

	"github.com/stripe/stripe-mock/embedded"
)

func main() {
	if _, err := os.Stdout.Write(embedded.OpenAPISpec); err != nil {
		log.Fatal(err)
	}
}
