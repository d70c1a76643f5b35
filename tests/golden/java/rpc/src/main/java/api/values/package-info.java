/** Every type, constraint and default, and every JSON shape of a struct or a union. */
package api.values;
