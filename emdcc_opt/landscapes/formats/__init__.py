"""One reader for each way to store a landscape. `recognise.FORMATS` lists them."""
