module example.com/stripe-document

go 1.26

require github.com/stripe/stripe-mock v0.208.0
