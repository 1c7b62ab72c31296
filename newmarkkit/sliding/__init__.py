"""A record and a yield curve in, a slide out.

Read `rigid` first, then `flexible` for the decoupled and coupled methods. `slide` is their result,
`mass` and `response` describe a flexible mass, and `resistance` tabulates ky for the compiled
kernels. `batch` holds what runs of many slides share.
"""
