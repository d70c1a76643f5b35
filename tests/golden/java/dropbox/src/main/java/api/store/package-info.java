/** Each style, host, kind of credentials and paging convention of the `dropbox` protocol. */
package api.store;
