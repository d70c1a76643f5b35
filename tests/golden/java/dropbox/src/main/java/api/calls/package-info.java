/** RPC routes. They are generated under both protocols. */
package api.calls;
