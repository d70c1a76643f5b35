/** REST routes: each method, parameter location and kind of body. */
package api.rest;
