"""The slides that present a stock or a review: in the app, as one offline web page, and as PowerPoint."""
