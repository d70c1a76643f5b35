/** Starts an import cycle of three namespaces. */
package api.cyclea;
